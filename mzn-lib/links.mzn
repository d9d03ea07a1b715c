% x[i] = j <-> y[j] = i
predicate semtype_inverse(array[int] of var int: x, array[int] of var int: y) =
  if semtype_mip then length(x) = length(y) /\ semtype_summed(x, [], y, []) else semtype_cp_inverse(x, y) endif;

% x[i] = j <-> y[j] = i, but for the `else` values. A total view has an empty array of those.
predicate semtype_partial_inverse(array[int] of var int: x, array[int] of int: x_none,
                                  array[int] of var int: y, array[int] of int: y_none) =
  if semtype_mip then semtype_summed(x, x_none, y, y_none)
  else semtype_cp_partial_inverse(x, x_none, y, y_none) endif;

% x[i] = j <-> y[j] = i, where the model may use the 0/1 encodings of both.
predicate semtype_encoded_inverse(array[int] of var int: x, array[int] of var int: y) =
  if semtype_mip then length(x) = length(y) /\ semtype_transposed(x, [], y, []) else semtype_cp_inverse(x, y) endif;

% x[i] = j <-> y[j] = i, but for the `else` values, where the model may use the 0/1 encodings of both.
predicate semtype_encoded_partial_inverse(array[int] of var int: x, array[int] of int: x_none,
                                          array[int] of var int: y, array[int] of int: y_none) =
  if semtype_mip then semtype_transposed(x, x_none, y, y_none)
  else semtype_cp_partial_inverse(x, x_none, y, y_none) endif;

% Each y[j] is a sum over one column of the 0/1 encoding of x. lin_exp flattens a quarter faster than a sum of products.
predicate semtype_summed(array[int] of var int: x, array[int] of int: x_none, array[int] of var int: y, array[int] of int: y_none) =
  let {
    array[int] of set of int: allowed = array1d(index_set(y), [
      if length(y_none) = 0 then dom(y[j]) else dom(y[j]) diff {y_none[j]} endif | j in index_set(y)
    ]);
    constraint forall(j in index_set(y), i in index_set(x) diff allowed[j])(
      if length(x_none) = 0 \/ x_none[i] != j then x[i] != j else true endif
    );
    array[int, int] of var int: a = semtype_matrix(x, x_none, index_set(y));
  } in
  forall(j in index_set(y))(
    let { array[int] of var int: column = [a[i, j] | i in index_set(x)]; int: none = if length(y_none) = 0 then 0 else y_none[j] endif } in
    if length(y_none) = 0 then sum(column) = 1 else sum(column) <= 1 endif /\
    y[j] = lin_exp([i - none | i in index_set(x)], column, none)
  ) /\
  semtype_settled(a, x, x_none);

% The 0/1 encodings of x and y are one matrix. MiniZinc makes two variables that are equal into one.
predicate semtype_transposed(array[int] of var int: x, array[int] of int: x_none,
                             array[int] of var int: y, array[int] of int: y_none) =
  let {
    array[int, int] of var int: a = semtype_matrix(x, x_none, index_set(y));
    array[int, int] of var int: b = semtype_matrix(y, y_none, index_set(x));
  } in
  forall(i in index_set(x), j in index_set(y))(a[i, j] = b[j, i]) /\
  semtype_settled(a, x, x_none) /\ semtype_settled(b, y, y_none);

% Passes the fixed cells on to x. MiniZinc drops the encoding of a fixed variable, with any contradiction in it.
predicate semtype_settled(array[int, int] of var int: cell, array[int] of var int: x, array[int] of int: none) =
  forall(i in index_set(x), j in index_set_2of2(cell) where is_fixed(cell[i, j]))(
    if fix(cell[i, j]) = 1 then x[i] = j elseif j in dom(x[i]) /\ (length(none) = 0 \/ none[i] != j) then x[i] != j else true endif
  );

% 1 where x[i] = j, other than as its `else` value.
function array[int, int] of var int: semtype_matrix(array[int] of var int: x, array[int] of int: none, set of int: values) =
  array2d(index_set(x), values, [
    cell | i in index_set(x), cell in
      let {
        array[int] of var int: flags = semtype_encoding(x[i], values);
        set of int: own = if length(none) = 0 then index_set(flags) else index_set(flags) diff {none[i]} endif;
      } in
      if index_set(flags) = values /\ own = values then array1d(flags) else [if j in own then flags[j] else 0 endif | j in values] endif
  ]);

% flags[v] is 1 just if x = v.
predicate semtype_encodes(var int: x, array[int] of var int: flags) =
  if semtype_mip then forall(v in index_set(flags))(flags[v] = semtype_is(x, v) /\ semtype_settle(x, v))
  else forall(v in index_set(flags))(flags[v] = bool2int(x = v)) endif;

% a <-> b. From that, MiniZinc 2.9 and 2.10 make one variable of the two, and may lose the definition of one that is fixed.
predicate semtype_iff(var bool: a, var bool: b) = (a -> b) /\ (b -> a);

% holds[v] <-> x = v
predicate semtype_marks(var int: x, array[int] of var bool: holds) =
  if semtype_mip then semtype_encodes(x, holds) else forall(v in index_set(holds))(holds[v] <-> x = v) endif;

% counts[j] is the number of i with x[i] = j, other than as its `else` value.
predicate semtype_counts(array[int] of var int: counts, array[int] of var int: x, array[int] of int: none) =
  if semtype_mip then semtype_column_sums(counts, x, none, array1d(index_set(x), [1 | y in x]))
  else semtype_cp_counts(counts, x, none) endif;

% loads[j] is the weight of the i with x[i] = j, other than as its `else` value.
predicate semtype_loads(array[int] of var int: loads, array[int] of var int: x, array[int] of int: none,
                        array[int] of int: weight) =
  if semtype_mip then semtype_column_sums(loads, x, none, weight) else semtype_cp_loads(loads, x, none, weight) endif;

predicate semtype_column_sums(array[int] of var int: sums, array[int] of var int: x, array[int] of int: none,
                              array[int] of int: weight) =
  let { array[int, int] of var int: cell = semtype_matrix(x, none, index_set(sums)) } in
  forall(j in index_set(sums))(sums[j] = sum(i in index_set(x))(weight[i] * cell[i, j]));
