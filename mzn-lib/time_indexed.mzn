% cumulative, with one row for each time. MiniZinc's own deals with the cases that it gives a meaning of its own.
predicate semtype_cumulative(array[int] of var int: s, array[int] of var int: d, array[int] of var int: r, var int: b) =
  if semtype_mip /\ semtype_are_tasks(s, d) /\ index_set(r) = index_set(s) /\ semtype_not_negative(r) /\
     (semtype_not_negative([b]) \/ exists(x in d)(lb(x) > 0))
  then b >= 0 /\ semtype_resource(s, d, r, b)
  else cumulative(s, d, r, b) endif;

% disjunctive, with one row for each time.
predicate semtype_disjunctive(array[int] of var int: s, array[int] of var int: d) =
  if semtype_mip /\ semtype_are_tasks(s, d) then semtype_resource(s, d, array1d(index_set(s), [1 | x in s]), 1)
  else disjunctive(s, d) endif;

% At each time, the jobs that run need at most b. The need can rise only where a job starts.
predicate semtype_resource(array[int] of var int: s, array[int] of var int: d, array[int] of var int: r, var int: b) =
  let { set of int: Job = {j | j in index_set(s) where ub(d[j]) > 0 /\ not (is_fixed(r[j]) /\ lb(r[j]) = 0)} } in
  forall(t in semtype_times_of([s[j] | j in Job]))(
    sum(j in Job where lb(s[j]) <= t /\ t < ub(s[j]) + ub(d[j]))(
      if is_fixed(r[j]) /\ is_fixed(d[j]) then lb(r[j]) * sum(u in t - lb(d[j]) + 1..t)(semtype_is(s[j], u))
      else r[j] * semtype_flag_of(semtype_runs(s[j], d[j], t)) endif
    ) <= b
  );
function var int: semtype_flag_of(var int: runs) :: promise_total = let { var 0..1: flag; constraint flag = runs } in flag;
test semtype_not_negative(array[int] of var int: x) = forall(y in x)(has_bounds(y) /\ lb(y) >= 0);
test semtype_are_tasks(array[int] of var int: s, array[int] of var int: d) =
  length(s) > 0 /\ index_set(s) = index_set(d) /\ semtype_not_negative(d);

% Each two of the times are at least `gap` apart: at most one lies in each window of that length.
predicate semtype_apart(array[int] of var int: times, int: gap) =
  if gap <= 0 then true
  else
    forall(t in semtype_times_of(times))(
      sum(x in times, u in max(t - gap + 1, lb(x))..min(t, ub(x)))(semtype_is(x, u)) <= 1
    )
  endif;

% The values that some of the times can take.
function set of int: semtype_times_of(array[int] of var int: times) =
    assert(forall(x in times)(has_bounds(x) /\ ub(x) - lb(x) <= 100000),
    "time_indexed: the times of this constraint are unbounded or span over 100000 values; declare their range",
    {t | x in times, t in dom(x)});
