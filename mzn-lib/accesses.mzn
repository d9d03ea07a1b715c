% The copy of `whole` for one alternative alone, for a variable that the others do not use. `chosen` is 1 if any of them is.
function var int: semtype_share(var int: x, var int: whole, var int: chosen, var int: flag) :: promise_total =
  let { var int: copy = semtype_copy(x, whole, flag); constraint semtype_switched(whole - copy, x, chosen - flag) } in copy;
function var float: semtype_share(var float: x, var float: whole, var int: chosen, var int: flag) :: promise_total =
  let { var float: copy = semtype_copy(x, whole, flag); constraint semtype_switched(whole - copy, x, chosen - flag) } in copy;

% At most one element of `next` is j, so the arcs into j are a choice too. These are the copies of x on them.
function array[int] of var int: semtype_on_arcs_into(var int: x, array[int] of var int: next, int: j, bool: all_differ) :: promise_total =
  let {
    array[int] of var int: arcs = semtype_arcs_into(next, j);
    array[int] of var int: copies = array1d(index_set(next), [semtype_copy(x, x, arc) | arc in arcs]);
    constraint
      if all_differ /\ semtype_is_onto(next) then semtype_adds_up(copies, x) else semtype_switched(x - sum(copies), x, 1 - sum(arcs)) endif;
  } in copies;
function array[int] of var float: semtype_on_arcs_into(var float: x, array[int] of var int: next, int: j, bool: all_differ) :: promise_total =
  let {
    array[int] of var int: arcs = semtype_arcs_into(next, j);
    array[int] of var float: copies = array1d(index_set(next), [semtype_copy(x, x, arc) | arc in arcs]);
    constraint
      if all_differ /\ semtype_is_onto(next) then semtype_adds_up(copies, x) else semtype_switched(x - sum(copies), x, 1 - sum(arcs)) endif;
  } in copies;
function array[int] of var int: semtype_arcs_into(array[int] of var int: next, int: j) =
  [if semtype_is_selector(y) /\ j in dom(y) then semtype_flags(y)[j] else 0 endif | y in next];
test semtype_is_onto(array[int] of var int: next) = forall(y in next)(semtype_is_selector(y)) /\ card(dom_array(next)) = length(next);

% 1 for each value that x can take.
function array[int] of int: semtype_possible(var int: x) = array1d(lb(x)..ub(x), [bool2int(v in dom(x)) | v in lb(x)..ub(x)]);

% Narrows the variables that stand in every alternative to the bounds that all of those give them.
predicate semtype_tighten(array[int] of var int: rows, array[int] of int: y) =
  let { array[int, int] of float: end = semtype_common_ends(semtype_numbers(rows), semtype_names(rows), y) } in
  forall(t in index_set_1of2(end) where not is_fixed(rows[3 * t]))(
    if abs(end[t, 1]) <= 1e7 then rows[3 * t] >= ceil(end[t, 1] - 1e-6) else true endif /\
    if abs(end[t, 2]) <= 1e7 then rows[3 * t] <= floor(end[t, 2] + 1e-6) else true endif
  );
% The slack is for rounding. It lies well above the solvers' tolerances, since within them HiGHS 1.10 can lose the optimum.
predicate semtype_tighten(array[int] of var float: rows, array[int] of int: y) =
  let { array[int, int] of float: end = semtype_common_ends(semtype_numbers(rows), semtype_names(rows), y) } in
  forall(t in index_set_1of2(end) where not is_fixed(rows[3 * t]) /\ semtype_is_narrow(rows[3 * t]))(
    let { var float: x = rows[3 * t] } in
    if end[t, 1] > lb(x) + 1e-6 /\ end[t, 1] < ub(x) - 1e-6 then x in end[t, 1] - 1e-4..ub(x) else true endif /\
    if end[t, 2] < ub(x) - 1e-6 /\ end[t, 2] > lb(x) + 1e-6 then x in lb(x)..end[t, 2] + 1e-4 else true endif
  );
% Those bounds, for the triples of the first alternative. It takes linear time, since each run of rows with one key counts alone.
function array[int, int] of float: semtype_common_ends(array[int, int] of float: n, array[int] of string: names, array[int] of int: y) =
  let {
    array[int] of int: head = semtype_heads(n);
    set of int: Row = 1..length(head) - 1;
    array[int] of int: run = [head[r] | r in Row where r = 1 \/ n[head[r], 2] != n[head[max(1, r - 1)], 2]] ++ [head[length(head)]];
  } in
  if card(Row) = 0 \/ not ({k | k in index_set(y) where y[k] = 1} subset {round(n[head[r], 2]) | r in Row}) then array2d(1..0, 1..2, [])
  else
    let { array[int, int] of float: end = semtype_implied(n) } in
    array2d(1..run[2] - 1, 1..2, [
      e | t in 1..run[2] - 1, e in let {
        array[int] of set of int: same =
          [{u | u in run[k]..run[k + 1] - 1 where n[t, 1] = 0.0 /\ names[u] = names[t]} | k in 1..length(run) - 1];
      } in [min(Own in same)(max([-1e30] ++ [end[u, 1] | u in Own])), max(Own in same)(min([1e30] ++ [end[u, 2] | u in Own]))]
    ])
  endif;
