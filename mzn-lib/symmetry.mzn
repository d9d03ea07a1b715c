% The values that a renaming may move. None, if MiniZinc is told to leave symmetry alone.
function set of int: semtype_movable(array[int] of set of int: sets, array[int] of int: nones) =
  if mzn_check_ignore_symmetry_breaking_constraints() then {} else array_intersect(sets) diff array2set(nones) endif;

% For an order that nobody asked for: the values, or none if it would cost more than it is likely to save.
function set of int: semtype_worth_ordering(set of int: values, array[int] of int: elements, bool: is_which) =
  let { int: n = length(elements) } in
  if semtype_is_cheap(n, if is_which then min(n, card(values)) else card(values) endif) then values else {} endif;
test semtype_is_cheap(int: elements, int: values) = elements * values <= if semtype_mip then 600 else 40000 endif;

% The least n of the values, in order. It lists no others.
function array[int] of int: semtype_first(set of int: values, int: n) =
  let {
    array[int] of int: ends = if card(values) = 0 then [] else set_to_ranges(values) endif;
    array[int] of int: some = [v | r in 1..min(n, length(ends) div 2), v in ends[2 * r - 1]..min(ends[2 * r], ends[2 * r - 1] + n - 1)];
  } in [some[i] | i in 1..min(n, length(some))];

% No x[i] takes a value that comes later than the i-th.
predicate semtype_in_reach(set of int: values, array[int] of var int: x) =
  let { array[int] of int: first = semtype_first(values, length(x) + 1) } in
  forall(i in 1..length(first) - 1)(
    let { set of int: later = values intersect (first[i + 1]..max(values)) } in
    if has_bounds(x[i]) then x[i] in dom(x[i]) diff later else not (x[i] in later) endif
  );

include "value_precede_chain.mzn";
% Each of the values is first used before the next one is. The rows grow with the square of the length of x.
predicate semtype_used_in_order(set of int: values, array[int] of var int: x) =
  let { array[int] of int: first = semtype_first(values, length(x)) } in
  if length(first) < 2 then true
  elseif semtype_mip /\ length(x) <= 200 then
    forall(r in 2..length(first), i in index_set(x))(
      semtype_is(x[i], first[r]) <= sum(k in 1..i - 1)(semtype_is(x[k], first[r - 1]))
    )
  else value_precede_chain(first, x) endif;

include "lex_lesseq.mzn";
% a comes no earlier than b in the lexicographic order. From bool2int(p) <= bool2int(q) <= bool2int(r), MiniZinc 2.9.2
% drops q even if it is printed. So a single element is compared in another form.
predicate semtype_lex_at_least(array[int] of var int: a, array[int] of var int: b) =
  if length(a) = 0 then true elseif length(a) = 1 then 2 * b[1] <= 2 * a[1] + 1 else lex_lesseq(b, a) endif;

% For a MIP backend, whether some element of x has each value.
function array[int] of var int: semtype_used(array[int] of var int: x, bool: only_if_cheap) :: promise_total =
  if not semtype_mip \/ length(x) = 0 \/ exists(y in x)(not semtype_is_short(y)) then []
  elseif only_if_cheap /\ not semtype_is_cheap(length(x), ub_array(x) - lb_array(x) + 1) then []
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
