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
  elseif not semtype_is_narrow(x) then let { var int: copy } in copy
  else let { var min(0, lb(x))..max(0, ub(x)): copy; constraint semtype_switched(copy, x, flag) } in copy endif;
function var float: semtype_copy(var float: x, var float: whole, var int: flag) :: promise_total =
  if ub(flag) = 0 then 0.0
  elseif not semtype_is_narrow(x) then let { var float: copy } in copy
  else let { var min(0.0, lb(x))..max(0.0, ub(x)): copy; constraint semtype_switched(copy, x, flag) } in copy endif;

% The same for an x that may lack a bound. Its copies are then tied to y on the other side only, which is enough for
% a row that needs no more. `sides` is part of the key, so that a bound that x gets later is tied too.
function array[int] of var int: semtype_open_split(var int: x, var int: whole, array[int] of var int: y, int: sides) :: promise_total =
  let {
    array[int] of var int: copies = semtype_split(x, whole, y);
    constraint forall(k in index_set(y) where semtype_is_capped(x, 1, ">="))(semtype_at_least(copies[k], lb(x), y[k]));
    constraint forall(k in index_set(y) where semtype_is_capped(x, 1, "<="))(semtype_at_most(copies[k], ub(x), y[k]));
    constraint forall(flag in y)(semtype_shuts(flag, semtype_size(x)));
  } in copies;
function array[int] of var float: semtype_open_split(var float: x, var float: whole, array[int] of var int: y, int: sides) :: promise_total =
  let {
    array[int] of var float: copies = semtype_split(x, whole, y);
    constraint forall(k in index_set(y) where semtype_is_capped(x, 1, ">="))(semtype_at_least(copies[k], lb(x), y[k]));
    constraint forall(k in index_set(y) where semtype_is_capped(x, 1, "<="))(semtype_at_most(copies[k], ub(x), y[k]));
    constraint forall(flag in y)(semtype_shuts(flag, semtype_size(x)));
  } in copies;

% copy is x if the selector is k, and 0 otherwise.
predicate semtype_is_copy(var int: copy, var int: x, var int: selector, int: k) =
  if semtype_mip /\ semtype_is_narrow(x) /\ semtype_is_selector(selector) /\ k in dom(selector)
  then copy = semtype_copies(x, semtype_flags(selector))[k]
  else (selector = k -> copy = x) /\ (selector != k -> copy = 0) endif;
predicate semtype_is_copy(var float: copy, var float: x, var int: selector, int: k) =
  if semtype_mip /\ semtype_is_narrow(x) /\ semtype_is_selector(selector) /\ k in dom(selector)
  then copy = semtype_copies(x, semtype_flags(selector))[k]
  else (selector = k -> copy = x) /\ (selector != k -> copy = 0.0) endif;
