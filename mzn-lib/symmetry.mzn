% The values that a renaming may move, in order.
function array[int] of int: semtype_movable(array[int] of set of int: sets, array[int] of int: nones) =
  [v | v in array_intersect(sets) diff array2set(nones)];

% No x[i] takes a value that comes later than the i-th.
predicate semtype_in_reach(array[int] of int: values, array[int] of var int: x) =
  forall(i in index_set(x), r in i + 1..length(values))(x[i] != values[r]);

include "value_precede_chain.mzn";
% Each of the values is first used before the next one is. The rows grow with the square of the length of x.
predicate semtype_used_in_order(array[int] of int: values, array[int] of var int: x) =
  if length(values) < 2 \/ length(x) = 0 then true
  elseif semtype_mip /\ length(x) <= 200 then
    forall(r in 2..length(values), i in index_set(x))(
      semtype_is(x[i], values[r]) <= sum(k in 1..i - 1)(semtype_is(x[k], values[r - 1]))
    )
  else value_precede_chain(values, x) endif;

include "lex_lesseq.mzn";
% a comes no earlier than b in the lexicographic order. From bool2int(p) <= bool2int(q) <= bool2int(r), MiniZinc 2.9.2
% drops q even if it is printed. So a single element is compared in another form.
predicate semtype_lex_at_least(array[int] of var int: a, array[int] of var int: b) =
  if length(a) = 0 then true elseif length(a) = 1 then 2 * b[1] <= 2 * a[1] + 1 else lex_lesseq(b, a) endif;

% For a MIP backend, whether some element of x has each value.
function array[int] of var int: semtype_used(array[int] of var int: x) :: promise_total =
  if not semtype_mip \/ length(x) = 0 \/ exists(y in x)(not semtype_is_short(y)) then []
  else
    array1d(lb_array(x)..ub_array(x), [
      semtype_any([semtype_is(y, v) | y in x where v in dom(y)]) | v in lb_array(x)..ub_array(x)
    ])
  endif;

% a != b, for two elements of an array whose values in use are `used`.
predicate semtype_differ(var int: a, var int: b, array[int] of var int: used) =
  if length(used) = 0 then a != b
  else forall(v in dom(a) intersect dom(b))(semtype_is(a, v) + semtype_is(b, v) <= used[v]) endif;

% For a MIP backend, the number of values in use.
function var int: semtype_number_used(array[int] of var int: used) :: promise_total =
  let { var 1..length(used): n; constraint n = sum(used) } in n;
