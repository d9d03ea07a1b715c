% Whether a task may be present. is_fixed(s) will not do: it is true for `var opt 1..1`.
test semtype_may_occur(var opt int: s) = ub(occurs(s)) = 1;

% For each time, 1 if the task is present and starts then.
function array[int] of var int: semtype_starts(var opt int: s) =
  if not semtype_may_occur(s) then []
  elseif lb(occurs(s)) = 1 then
    let { var int: start = deopt(s) } in array1d(lb(start)..ub(start), [semtype_is(start, t) | t in lb(start)..ub(start)])
  else semtype_starts_if(deopt(s), bool2int(occurs(s)), dom(s)) endif;
function array[int] of var int: semtype_starts_if(var int: start, var int: present, set of int: times) :: promise_total =
  let {
    set of int: Time = lb(start)..ub(start);
    array[Time] of var int: flags = array1d(Time, [
      if t in times /\ t in dom(start) then semtype_start_flag(start, present, t) else 0 endif | t in Time
    ]);
    constraint sum(flags) = present /\ semtype_switched(start - sum(t in Time)(t * flags[t]), start, 1 - present);
  } in flags;
function var int: semtype_start_flag(var int: start, var int: present, int: t) :: promise_total = let { var 0..1: y } in y;

% The sum of the flags from one time to another.
function var int: semtype_between_times(array[int] of var int: flags, int: first, int: last) =
  sum(t in index_set(flags) intersect first..last)(flags[t]);

test semtype_has_times(var opt int: s) = not semtype_may_occur(s) \/ semtype_is_short(deopt(s));

% 1 if an optional task is present and starts, ends, or runs at time t.
function var int: semtype_optional_starts_at(var opt int: s, int: t) = semtype_optional_ends_at(s, 0, t);
function var int: semtype_optional_ends_at(var opt int: s, var int: duration, int: t) =
  if not semtype_may_occur(s) then 0
  elseif semtype_mip /\ semtype_has_times(s) /\ is_fixed(duration) then
    semtype_between_times(semtype_starts(s), t - lb(duration), t - lb(duration))
  else bool2int(occurs(s) /\ deopt(s) + duration = t) endif;
function var int: semtype_optional_runs(var opt int: s, var int: duration, int: t) =
  if not semtype_may_occur(s) then 0
  elseif not semtype_mip \/ not semtype_has_times(s) \/ not semtype_not_negative([duration]) then
    bool2int(occurs(s) /\ deopt(s) <= t /\ t < deopt(s) + duration)
  elseif is_fixed(duration) then semtype_between_times(semtype_starts(s), t - lb(duration) + 1, t)
  else semtype_runs(deopt(s), semtype_product(bool2int(occurs(s)), duration), t) endif;

% Each time at which an optional task runs is in the window.
predicate semtype_optional_within(var opt int: s, var int: duration, set of int: window) =
  if semtype_may_occur(s) then occurs(s) -> semtype_within(deopt(s), duration, window) else true endif;

% end = start + duration, or both are absent.
predicate semtype_optional_ends(var opt int: start, var int: duration, var opt int: end) =
  semtype_iff(occurs(start), occurs(end)) /\
  if semtype_may_occur(start) /\ semtype_may_occur(end) then occurs(start) -> deopt(end) = deopt(start) + duration else true endif;

% Whether optional tasks can get one row for each time.
test semtype_fit_in_time(array[int] of var opt int: s, array[int] of var int: d) =
  index_set(s) = index_set(d) /\ forall(x in s)(semtype_has_times(x)) /\ semtype_not_negative(d) /\ forall(x in d)(ub(x) <= 100000);
test semtype_fit_in_time(array[int] of var opt int: s, array[int] of var int: d, array[int] of var int: r, var int: b) =
  semtype_fit_in_time(s, d) /\ index_set(s) = index_set(r) /\ semtype_not_negative(r) /\ semtype_not_negative([b]);
test semtype_options_fit(var opt int: task, array[int] of var opt int: s, array[int] of var int: d) =
  length(s) > 0 /\ index_set(s) = index_set(d) /\ semtype_has_times(task) /\ forall(x in s)(semtype_has_times(x));
predicate semtype_do_not_fit(string: what) =
  semtype_declines(what, "a time or a duration spans over 100000 values, or a duration, a need or the capacity may be negative");

% At each time, the tasks that are present and run need at most b.
predicate semtype_optional_cumulative(array[int] of var opt int: s, array[int] of var int: d, array[int] of var int: r, var int: b) =
  let { set of int: Job = {j | j in index_set(s) where semtype_may_occur(s[j]) /\ ub(d[j]) > 0 /\ ub(r[j]) > 0} } in
  forall(t in semtype_times_of([deopt(s[j]) | j in Job]))(
    sum(j in Job)(
      if is_fixed(r[j]) then lb(r[j]) * semtype_optional_runs(s[j], d[j], t)
      else r[j] * semtype_flag_of(semtype_optional_runs(s[j], d[j], t)) endif
    ) <= b
  );
predicate semtype_optional_disjunctive(array[int] of var opt int: s, array[int] of var int: d) =
  semtype_optional_cumulative(s, d, array1d(index_set(s), [1 | x in s]), 1);

% A task of no duration uses no time, so it needs rows of its own to stay out of the others.
predicate semtype_optional_disjunctive_strict(array[int] of var opt int: s, array[int] of var int: d) =
  semtype_optional_disjunctive(s, d) /\
  forall(i, j in index_set(s) where i < j /\ min(lb(d[i]), lb(d[j])) = 0 /\ semtype_may_occur(s[i]) /\ semtype_may_occur(s[j]))(
    absent(s[i]) \/ absent(s[j]) \/ deopt(s[i]) + d[i] <= deopt(s[j]) \/ deopt(s[j]) + d[j] <= deopt(s[i])
  );

% The task is its one option that is present. `encoded` says that other constraints use its own 0/1 variables.
predicate semtype_alternative(var opt int: task, var int: duration, array[int] of var opt int: s, array[int] of var int: d,
                              bool: encoded) =
  let { set of int: Option = {i | i in index_set(s) where semtype_may_occur(s[i])} } in
  sum(i in Option)(occurs(s[i])) = occurs(task) /\
  duration = sum(i in Option)(semtype_product(bool2int(occurs(s[i])), d[i])) /\
  if not semtype_may_occur(task) then true
  else
    forall(i in Option, t in dom(deopt(s[i])) diff dom(deopt(task)))(semtype_optional_starts_at(s[i], t) = 0) /\
    if lb(occurs(task)) = 1 /\ not encoded then
      deopt(task) = sum(i in Option, t in dom(deopt(s[i])))(t * semtype_optional_starts_at(s[i], t))
    else
      forall(t in dom(deopt(task)))(semtype_optional_starts_at(task, t) = sum(i in Option)(semtype_optional_starts_at(s[i], t)))
    endif
  endif;

% An equal optional variable, for auxiliaries that no other constraint shares.
function var opt int: semtype_own(var opt int: x, int: owner) :: promise_total =
  if not semtype_mip \/ not semtype_may_occur(x) then x
  elseif not has_bounds(deopt(x)) then x
  else
    let {
      var opt lb(deopt(x))..ub(deopt(x)): y;
      constraint semtype_iff(occurs(y), occurs(x)) /\ (occurs(x) -> deopt(y) <= deopt(x) /\ deopt(x) <= deopt(y));
    } in y
  endif;
function array[int] of var opt int: semtype_own(array[int] of var opt int: x, int: owner) :: promise_total =
  array1d(index_set(x), [semtype_own(y, owner) | y in x]);
