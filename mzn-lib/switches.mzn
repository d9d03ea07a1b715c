% A solver takes a 0/1 variable as 0 within a tolerance, and a large factor would let that much of `size` through.
% An integer that is a large multiple of the flag has no such room. It is no equation, which presolve would remove.
predicate semtype_shuts(var int: flag, float: size) = if size > 1000.0 /\ not is_fixed(flag) then semtype_firm(flag) else true endif;
predicate semtype_firm(var int: flag) =
  let { var 0..65536: multiple :: var_is_introduced } in 32768 * flag <= multiple /\ multiple <= 65536 * flag;

% The size of what a flag may let through. Less than one unit is nothing to an integer.
function float: semtype_size(var int: x) = semtype_larger(semtype_least(x), semtype_most(x)) / 100.0;
function float: semtype_size(var float: x) = semtype_larger(semtype_least(x), semtype_most(x));
function float: semtype_larger(float: low, float: high) = max(b in [0.0, abs(low), abs(high)] where b < 1e30)(b);

% At least twice the flag. A bound that a flag tightens is written on this: from a row of just an amount and a flag,
% CBC 2.10 may derive a knapsack cover that cuts off the optimum.
function var int: semtype_relay(var int: flag) :: promise_total =
  if is_fixed(flag) then 2 * flag else let { var 0..2: relay :: var_is_introduced; constraint relay >= 2 * flag } in relay endif;

% e is at most, at least or just b if the flag is 1, and 0 if it is not. A number from the data may be infinite.
predicate semtype_at_most(var int: e, int: b, var int: flag) =
  if b = infinity then true elseif b = -infinity then flag = 0
  elseif b < 0 then 2 * e <= b * semtype_relay(flag) else e <= b * flag endif;
predicate semtype_at_most(var float: e, float: b, var int: flag) =
  if b = infinity then true elseif b = -infinity then flag = 0
  elseif b < 0.0 then e <= b / 2.0 * semtype_relay(flag) else e <= b * flag endif;
predicate semtype_at_least(var int: e, int: b, var int: flag) =
  if b = -infinity then true elseif b = infinity then flag = 0
  elseif b > 0 then 2 * e >= b * semtype_relay(flag) else e >= b * flag endif;
predicate semtype_at_least(var float: e, float: b, var int: flag) =
  if b = -infinity then true elseif b = infinity then flag = 0
  elseif b > 0.0 then e >= b / 2.0 * semtype_relay(flag) else e >= b * flag endif;
predicate semtype_equals(var int: e, int: b, var int: flag) =
  if b = infinity \/ b = -infinity then flag = 0 else e = b * flag endif;
predicate semtype_equals(var float: e, float: b, var int: flag) =
  if b = infinity \/ b = -infinity then flag = 0 else e = b * flag endif;

% `share` lies within the bounds of x if the flag is 1, and is 0 if it is not.
predicate semtype_switched(var int: share, var int: x, var int: flag) =
  semtype_at_least(share, lb(x), flag) /\ semtype_at_most(share, ub(x), flag) /\ semtype_shuts(flag, semtype_size(x));
predicate semtype_switched(var float: share, var float: x, var int: flag) =
  semtype_at_least(share, lb(x), flag) /\ semtype_at_most(share, ub(x), flag) /\ semtype_shuts(flag, semtype_size(x));
