% d[x, y], by a weight on each pair of values. With `differ`, two elements that are not the same have no equal values.
function var int: semtype_at_pair(array[int, int] of int: d, var int: x, var int: y, bool: differ) =
  if semtype_has_pairs(index_set_1of2(d), index_set_2of2(d), x, y) /\
     forall(i in dom(x), j in dom(y))(-10000000 <= d[i, j] /\ d[i, j] <= 10000000)
  then semtype_int_at_pair_imp(d, x, y, differ) else d[x, y] endif;
function var float: semtype_at_pair(array[int, int] of float: d, var int: x, var int: y, bool: differ) =
  if semtype_has_pairs(index_set_1of2(d), index_set_2of2(d), x, y) /\
     forall(i in dom(x), j in dom(y))(-1e7 <= d[i, j] /\ d[i, j] <= 1e7)
  then semtype_float_at_pair_imp(d, x, y, differ) else d[x, y] endif;
test semtype_has_pairs(set of int: rows, set of int: columns, var int: x, var int: y) =
  semtype_mip /\ not is_fixed(x) /\ not is_fixed(y) /\ show(x) != show(y) /\ dom(x) subset rows /\ dom(y) subset columns;
function var int: semtype_int_at_pair_imp(array[int, int] of int: d, var int: x, var int: y, bool: differ) :: promise_total =
  let {
    array[int] of int: values = [d[i, j] | i in dom(x), j in dom(y) where not differ \/ i != j];
    array[int] of var float: weights = semtype_pairs(x, y, differ);
    var min(values)..max(values): value;
    constraint value = sum(k in index_set(values))(values[k] * weights[k]);
  } in value;
function var float: semtype_float_at_pair_imp(array[int, int] of float: d, var int: x, var int: y, bool: differ) :: promise_total =
  let {
    array[int] of float: values = [d[i, j] | i in dom(x), j in dom(y) where not differ \/ i != j];
    array[int] of var float: weights = semtype_pairs(x, y, differ);
    var min(values)..max(values): value;
    constraint value = sum(k in index_set(values))(values[k] * weights[k]);
  } in value;

% The weights of the pairs, row by row. Their sums are the encodings of x and y, which makes each 0 or 1.
function array[int] of var float: semtype_pairs(var int: x, var int: y, bool: differ) :: promise_total =
  let {
    set of int: I = dom(x);
    set of int: J = dom(y);
    bool: is_first = show(x) < show(y);
    array[int, int] of var float: weight = array2d(min(I)..max(I), min(J)..max(J), [
      if not (i in I /\ j in J) \/ differ /\ i = j then 0.0
      elseif is_first then semtype_pair(x, i, y, j)
      else semtype_pair(y, j, x, i) endif
      | i in min(I)..max(I), j in min(J)..max(J)
    ]);
    constraint forall(i in I)(sum(weight[i, ..]) = semtype_is(x, i)) /\ forall(j in J)(sum(weight[.., j]) = semtype_is(y, j));
  } in [weight[i, j] | i in I, j in J where not differ \/ i != j];
function var float: semtype_pair(var int: x, int: i, var int: y, int: j) :: promise_total = let { var 0.0..1.0: weight } in weight;
