% The flags of a selector inside another alternative: one of these values is 1 if `chosen` is, and none otherwise.
function array[int] of var int: semtype_flags_under(var int: x, set of int: values, var int: chosen) :: promise_total =
  let {
    set of int: Key = if card(values) = 0 then 1..0 else min(values)..max(values) endif;
    array[int] of var int: flags = array1d(Key, [if v in values then semtype_flag_under(x, v, chosen) else 0 endif | v in Key]);
    constraint sum(flags) = chosen;
  } in flags;
function var int: semtype_flag_under(var int: x, int: v, var int: chosen) :: promise_total =
  let {
    var int: holds = if has_bounds(x) /\ lb(x) = 0 /\ ub(x) = 1 /\ v in 0..1 then semtype_sides(x)[v] else semtype_is(x, v) endif;
  } in
  if ub(holds) = 0 \/ ub(chosen) = 0 then 0 else let { var 0..1: y; constraint y <= holds } in y endif;

% The index of the one flag that holds, or one before the first if none does. At most one may hold.
function var int: semtype_which(array[int] of var bool: y) = semtype_which(array1d(index_set(y), [bool2int(flag) | flag in y]));
function var int: semtype_which(array[int] of var int: y) :: promise_total =
  let {
    var min(index_set(y)) - 1..max(index_set(y)): x;
    constraint forall(k in index_set(y))(semtype_is(x, k) = y[k] /\ semtype_settle(x, k));
  } in x;

% Whether the alternative k can be chosen.
test semtype_may_pick(array[int] of var int: y, int: k) = if k in index_set(y) then ub(y[k]) > 0 else false endif;

% Whether x has few enough values to get a 0/1 variable for each.
test semtype_is_selector(var int: x) = if has_bounds(x) then ub(x) - lb(x) <= 10000 else false endif;

% The same for a variable that is declared over these values, with a warning if it has not.
test semtype_can_select(set of int: values, string: name) =
  values = {} \/
  min(values) > -infinity /\ max(values) < infinity /\ max(values) - min(values) <= 10000 \/
  not semtype_warn(true, name, " has over 10000 values, so the disjunction keeps MiniZinc's own formulation");

% The values of a selector. It has one even if no disjunction is reached.
function set of int: semtype_alternatives(array[int] of set of int: sets) =
  let { set of int: values = {k | set_k in sets, k in set_k} } in if card(values) = 0 then {0} else values endif;

% Tries the alternatives of each selector in order.
function ann: semtype_search(array[int] of var int: selectors) =
  int_search([x | x in selectors where has_bounds(x)], input_order, indomain_min);
