% cumulative, with one row for each time. MiniZinc's own deals with the cases that it gives a meaning of its own.
predicate semtype_cumulative(array[int] of var int: s, array[int] of var int: d, array[int] of var int: r, var int: b,
                             string: what) =
  if length(s) + length(d) + length(r) = 0 then true
  elseif not semtype_mip \/ index_set(d) != index_set(s) \/ index_set(r) != index_set(s) then cumulative(s, d, r, b)
  elseif not semtype_are_tasks(s, d) then semtype_declines(what, semtype_fault_of_tasks(d)) /\ cumulative(s, d, r, b)
  elseif not semtype_not_negative(r) then
    semtype_declines(what, "a need is unbounded or may be negative") /\ cumulative(s, d, r, b)
  elseif not semtype_not_negative([b]) /\ forall(x in d)(lb(x) = 0) then
    semtype_declines(what, "the capacity may be negative while no job runs") /\ cumulative(s, d, r, b)
  else b >= 0 /\ semtype_resource(s, d, r, b) endif;

% disjunctive, with one row for each time.
predicate semtype_disjunctive(array[int] of var int: s, array[int] of var int: d, string: what) =
  if length(s) = 0 /\ length(d) = 0 then true
  elseif index_set(d) != index_set(s) then disjunctive(s, d)
  % Chuffed's takes only arrays that are indexed from 1.
  elseif not semtype_mip then disjunctive(array1d(s), array1d(d))
  elseif not semtype_are_tasks(s, d) then semtype_declines(what, semtype_fault_of_tasks(d)) /\ disjunctive(s, d)
  else semtype_resource(s, d, array1d(index_set(s), [1 | x in s]), 1) endif;

% The same for disjunctive_strict. A job of no duration uses no time, so it needs rows of its own to stay out of the others.
predicate semtype_disjunctive_strict(array[int] of var int: s, array[int] of var int: d, string: what) =
  if length(s) = 0 /\ length(d) = 0 then true
  elseif index_set(d) != index_set(s) then disjunctive_strict(s, d)
  % Chuffed's loses solutions in which a job has no duration.
  elseif not semtype_mip then
    let { set of int: Lasting = semtype_lasting(d) } in
    if card(Lasting) > 1 then disjunctive_strict([s[i] | i in Lasting], [d[i] | i in Lasting]) else true endif /\
    forall(x in d)(x >= 0) /\ semtype_instants_apart(s, d)
  elseif not semtype_are_tasks(s, d) then semtype_declines(what, semtype_fault_of_tasks(d)) /\ disjunctive_strict(s, d)
  else semtype_resource(s, d, array1d(index_set(s), [1 | x in s]), 1) /\ semtype_instants_apart(s, d) endif;
predicate semtype_instants_apart(array[int] of var int: s, array[int] of var int: d) =
  let { set of int: Lasting = semtype_lasting(d) } in
  forall(i, j in index_set(s) where i < j /\ not ({i, j} subset Lasting))(s[i] + d[i] <= s[j] \/ s[j] + d[j] <= s[i]);
function set of int: semtype_lasting(array[int] of var int: d) =
  {i | i in index_set(d) where if has_bounds(d[i]) then lb(d[i]) > 0 else false endif};

% If `late` starts before t + gap, `early` starts before t. Past 50 times, the rows cost more than they gain.
predicate semtype_precedes(var int: early, var int: gap, var int: late) =
  if semtype_is_short(early) /\ semtype_is_short(late) /\ has_bounds(gap) /\ ub(early) - lb(early) <= 50 /\ ub(late) - lb(late) <= 50 then
    forall(t in dom(early) where t + lb(gap) > lb(late))(
      semtype_started(late, t + lb(gap) - 1) <= semtype_started(early, t - 1)
    )
  else true endif;
% 1 if x <= t.
function var float: semtype_started(var int: x, int: t) :: promise_total =
  if t < lb(x) then 0.0
  elseif t >= ub(x) then 1.0
  else let { var 0.0..1.0: y; constraint y = semtype_started(x, t - 1) + semtype_is(x, t) } in y endif;

% At each time, the jobs that run need at most b. The need can rise only where a job starts.
predicate semtype_resource(array[int] of var int: s, array[int] of var int: d, array[int] of var int: r, var int: b) =
  let { set of int: Job = {j | j in index_set(s) where ub(d[j]) > 0 /\ not (is_fixed(r[j]) /\ lb(r[j]) = 0)} } in
  forall(t in semtype_times_of([s[j] | j in Job]))(
    sum(j in Job where lb(s[j]) <= t /\ t < ub(s[j]) + ub(d[j]))(
      if is_fixed(r[j]) /\ is_fixed(d[j]) then lb(r[j]) * sum(u in max(t - lb(d[j]) + 1, lb(s[j]))..min(t, ub(s[j])))(semtype_is(s[j], u))
      else r[j] * semtype_flag_of(semtype_runs(s[j], d[j], t)) endif
    ) <= b
  );
test semtype_not_negative(array[int] of var int: x) = forall(y in x)(has_bounds(y) /\ lb(y) >= 0);
test semtype_are_tasks(array[int] of var int: s, array[int] of var int: d) =
  semtype_not_negative(d) /\ forall(x in s)(semtype_is_short(x)) /\ forall(x in d)(ub(x) <= 100000);
function string: semtype_fault_of_tasks(array[int] of var int: d) =
  if semtype_not_negative(d) then "a start is unbounded, or a start or a duration spans over 100000 values"
  else "a duration is unbounded or may be negative" endif;

% Each two of the times are at least `gap` apart: at most one lies in each window of that length.
predicate semtype_apart(array[int] of var int: times, int: gap, string: what) =
  if gap <= 0 then true
  elseif gap < infinity /\ forall(x in times)(semtype_is_short(x)) then
    forall(t in semtype_times_of(times))(
      sum(x in times, u in max(t - gap + 1, lb(x))..min(t, ub(x)))(semtype_is(x, u)) <= 1
    )
  else
    semtype_declines(what, "the gap or a time is unbounded, or a time spans over 100000 values") /\
    semtype_pairs_apart(times, gap)
  endif;
predicate semtype_pairs_apart(array[int] of var int: times, int: gap) =
  forall(j, k in index_set(times) where j < k)(abs(times[j] - times[k]) >= gap);

% Whether one row for each time takes so few terms that it is worth a try.
test semtype_is_brief(array[int] of var opt int: s, array[int] of var int: d) =
  forall(x in s)(semtype_has_times(x)) /\ forall(x in d)(has_bounds(x) /\ ub(x) <= 30000) /\
  let { array[int] of int: times = [0] ++ [ub(deopt(x)) - lb(deopt(x)) + 1 | x in s where semtype_may_occur(x)] } in
  max(times) <= 300 /\ max(times) * sum(x in d)(max(1, ub(x))) <= 30000;
predicate semtype_apart_if_brief(array[int] of var int: times, int: gap, string: what) =
  if gap <= 0 \/ gap < infinity /\ semtype_is_brief(times, [gap | x in times]) then semtype_apart(times, gap, what)
  else semtype_pairs_apart(times, gap) endif;

% Of each two jobs, one ends before the other starts.
predicate semtype_in_turn(array[int] of var int: s, array[int] of int: d, string: what) =
  if forall(x in d)(0 < x /\ x <= 100000) /\ forall(x in s)(semtype_is_short(x)) then semtype_resource(s, d, [1 | x in s], 1)
  else
    semtype_declines(what, "a duration is not positive, or a time or a duration spans over 100000 values") /\
    semtype_pairs_in_turn(s, d)
  endif;
predicate semtype_pairs_in_turn(array[int] of var int: s, array[int] of int: d) =
  forall(i, j in index_set(s) where i < j)(s[i] + d[i] <= s[j] \/ s[j] + d[j] <= s[i]);
predicate semtype_in_turn_if_brief(array[int] of var int: s, array[int] of int: d, string: what) =
  if forall(x in d)(0 < x /\ x < infinity) /\ semtype_is_brief(s, d) then semtype_in_turn(s, d, what) else semtype_pairs_in_turn(s, d) endif;

% The values that some of the times can take.
function set of int: semtype_times_of(array[int] of var int: times) = {t | x in times, t in dom(x)};
