% diffn, with a 0/1 variable for each place of each rectangle, and a row for each cell.
predicate semtype_cells(array[int] of var int: x, array[int] of var int: y, array[int] of var int: w, array[int] of var int: h) =
  let {
    set of int: Item = 1..length(x);
    array[Item] of int: left = [lb(v) | v in x]; array[Item] of int: right = [ub(v) | v in x];
    array[Item] of int: low = [lb(v) | v in y]; array[Item] of int: high = [ub(v) | v in y];
    array[Item] of int: width = [lb(v) | v in w]; array[Item] of int: height = [lb(v) | v in h];
    set of int: A = 0..max(i in Item)(right[i] - left[i]);
    set of int: B = 0..max(i in Item)(high[i] - low[i]);
    array[Item, A, B] of var int: at = array3d(Item, A, B, [
      if left[i] + a <= right[i] /\ low[i] + b <= high[i] then let { var 0..1: is_there } in is_there else 0 endif
      | i in Item, a in A, b in B
    ]);
  } in
  forall(i in Item)(
    sum(a in A, b in B)(at[i, a, b]) = 1 /\
    array1d(x)[i] = left[i] + sum(a in A, b in B)(a * at[i, a, b]) /\
    array1d(y)[i] = low[i] + sum(a in A, b in B)(b * at[i, a, b])
  ) /\
  % Where rectangles overlap, they do so in a column where one starts, and in a row where one starts.
  forall(s in array_union([left[i]..right[i] | i in Item]), t in array_union([low[i]..high[i] | i in Item]))(
    sum(
      i in Item, a in max(0, s - width[i] + 1 - left[i])..min(s, right[i]) - left[i],
      b in max(0, t - height[i] + 1 - low[i])..min(t, high[i]) - low[i]
    )(at[i, a, b]) <= 1
  );

% Whether the sizes are fixed and positive, and the places few.
test semtype_fit_in_cells(array[int] of var int: x, array[int] of var int: y, array[int] of var int: w, array[int] of var int: h) =
  length(x) > 0 /\ index_set(y) = index_set(x) /\ index_set(w) = index_set(x) /\ index_set(h) = index_set(x) /\
  forall(v in w ++ h)(is_fixed(v) /\ lb(v) in 1..1000) /\ forall(v in x ++ y)(has_bounds(v) /\ -10000 <= lb(v) /\ ub(v) <= 10000) /\
  let { int: places = max(v in x)(ub(v) - lb(v) + 1) * max(v in y)(ub(v) - lb(v) + 1) } in
  places * length(x) <= 20000 /\ places * sum(i in index_set(x))(lb(w[i]) * lb(h[i])) <= 400000;
predicate semtype_do_not_fit_in_cells(string: what) =
  semtype_declines(what, "a size is not fixed or not positive, or the rectangles have over 20000 places or cover too many cells");
