% The convex hull (Balas): x is the sum of one copy for each alternative, and a copy is 0 unless y picks it.
function array[int] of var int: semtype_copies(var int: x, array[int] of var int: y) = semtype_split(x, x, y);
function array[int] of var float: semtype_copies(var float: x, array[int] of var int: y) = semtype_split(x, x, y);

% The copies of `whole`, which is x or, in a nested disjunction, a copy of x.
function array[int] of var int: semtype_split(var int: x, var int: whole, array[int] of var int: y) :: promise_total =
  let {
    array[int] of var int: copies = array1d(index_set(y), [semtype_copy(x, whole, flag) | flag in y]);
    constraint semtype_adds_up(copies, whole);
  } in copies;
function array[int] of var float: semtype_split(var float: x, var float: whole, array[int] of var int: y) :: promise_total =
  let {
    array[int] of var float: copies = array1d(index_set(y), [semtype_copy(x, whole, flag) | flag in y]);
    constraint semtype_adds_up(copies, whole);
  } in copies;
predicate semtype_adds_up(array[int] of var int: copies, var int: whole) = sum(copies) = whole;
predicate semtype_adds_up(array[int] of var float: copies, var float: whole) = sum(copies) = whole;
function var int: semtype_copy(var int: x, var int: whole, var int: flag) :: promise_total =
  if ub(flag) = 0 then 0
  else let { var min(0, lb(x))..max(0, ub(x)): copy; constraint lb(x) * flag <= copy /\ copy <= ub(x) * flag } in copy endif;
function var float: semtype_copy(var float: x, var float: whole, var int: flag) :: promise_total =
  if ub(flag) = 0 then 0.0
  else let { var min(0.0, lb(x))..max(0.0, ub(x)): copy; constraint lb(x) * flag <= copy /\ copy <= ub(x) * flag } in copy endif;

% e <= 0 if y is 1. M is the upper bound of e.
predicate semtype_big_m(var int: e, var int: y) =
  if ub(e) <= 0 then true else assert(semtype_safe_m(ub(e)), "", e <= ub(e) * (1 - y)) endif;
predicate semtype_big_m(var float: e, var int: y) =
  if ub(e) <= 0.0 then true else assert(semtype_safe_m(ub(e)), "", e <= ub(e) * (1 - y)) endif;
test semtype_safe_m(float: m) =
  assert(m <= 1e8, "the bounds give a big M of \(m), too large for a MIP solver's tolerance; narrow them, or use convhull");

% A strict inequality has an exact linear form only on integers.
function var int: semtype_integer(var int: e) = e;

% Of the two sides y of a nested condition, only that which agrees with it can be chosen.
predicate semtype_follows(array[int] of var int: y, var int: holds) = y[1] <= holds /\ y[0] <= 1 - holds;

% The values of a selector. It has one even if no disjunction is reached.
function set of int: semtype_alternatives(array[int] of set of int: sets) =
  let { set of int: values = {k | set_k in sets, k in set_k} } in if card(values) = 0 then {0} else values endif;

% Tries the alternatives of each selector in order.
function ann: semtype_search(array[int] of var int: selectors) =
  int_search([x | x in selectors where has_bounds(x)], input_order, indomain_min);

% copy is x if the selector is k, and 0 otherwise.
predicate semtype_is_copy(var int: copy, var int: x, var int: selector, int: k) =
  if semtype_mip /\ has_bounds(selector) /\ k in dom(selector) then copy = semtype_copies(x, semtype_flags(selector))[k]
  else (selector = k -> copy = x) /\ (selector != k -> copy = 0) endif;
predicate semtype_is_copy(var float: copy, var float: x, var int: selector, int: k) =
  if semtype_mip /\ has_bounds(selector) /\ k in dom(selector) then copy = semtype_copies(x, semtype_flags(selector))[k]
  else (selector = k -> copy = x) /\ (selector != k -> copy = 0.0) endif;
