% Each time at which a job runs is in the window.
predicate semtype_within(var int: start, var int: duration, set of int: window) =
  let {
    set of int: near = if has_bounds(start + duration) /\ has_bounds(start) then window intersect lb(start)..ub(start + duration) else window endif;
    array[int] of int: ends = set_to_ranges(near);
    set of int: Run = 1..length(ends) div 2;
  } in
  if has_bounds(duration) /\ lb(duration) > 0 then
    start in array_union([ends[2 * r - 1]..semtype_plus(ends[2 * r], 1 - lb(duration)) | r in Run]) /\
    (is_fixed(duration) \/ exists(r in Run)(semtype_between(start, duration, ends[2 * r - 1], ends[2 * r])))
  else
    duration <= 0 \/ exists(r in Run)(semtype_between(start, duration, ends[2 * r - 1], ends[2 * r]))
  endif;
predicate semtype_between(var int: start, var int: duration, int: first, int: last) =
  if first = -infinity then true else first <= start endif /\
  if last = infinity then true else start + duration <= last + 1 endif;

% start + duration, as one variable for all who ask.
function var int: semtype_end(var int: start, var int: duration) :: promise_total = start + duration;

% end - duration. With its parameters in that order, MiniZinc would put the inner call in its place.
function var int: semtype_start(var int: duration, var int: end) = semtype_minus_imp(end, duration);

% end = start + duration. A fixed duration narrows both, so that their encodings can be one.
predicate semtype_ends(var int: start, var int: duration, var int: end) =
  if is_fixed(duration) then
    (if has_bounds(end) then start in lb(end) - lb(duration)..ub(end) - lb(duration) else true endif) /\
    (if has_bounds(start) then end in lb(start) + lb(duration)..ub(start) + lb(duration) else true endif) /\
    end = start + duration
  else end = semtype_end(start, duration) endif;

% The 0/1 encoding of the end is that of the start, shifted.
predicate semtype_shares_start(var int: start, var int: duration, var int: end) =
  if is_fixed(duration) /\ has_bounds(end) /\ ub(end) - lb(end) <= 100000 then
    forall(t in lb(end)..ub(end))(semtype_is(end, t) = semtype_is(start, t - lb(duration)))
  else true endif;

% 1 if a job ends at time t, else 0.
function var int: semtype_ends_at(var int: start, var int: duration, int: t) =
  if is_fixed(duration) then semtype_flag(start, t - lb(duration)) else semtype_flag(semtype_end(start, duration), t) endif;

% 1 if a job runs at time t, else 0.
function var int: semtype_runs(var int: start, var int: duration, int: t) =
  if not semtype_mip \/ not semtype_is_short(start) \/ not semtype_is_short(duration) \/ lb(duration) < 0 then
    bool2int(start <= t /\ t < start + duration)
  elseif is_fixed(duration) then sum(u in max(t - lb(duration) + 1, lb(start))..min(t, ub(start)))(semtype_is(start, u))
  else semtype_started_not_ended(start, semtype_end(start, duration), t) endif;
function var int: semtype_started_not_ended(var int: start, var int: end, int: t) :: promise_total =
  if t < lb(start) \/ t >= ub(end) then 0
  else
    let {
      var 0..1: runs;
      constraint runs = sum(u in lb(start)..min(t, ub(start)))(semtype_is(start, u)) - sum(u in lb(end)..t)(semtype_is(end, u));
    } in runs
  endif;
