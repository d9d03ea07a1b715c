% Project scheduling: tasks with precedences share three resources, and the last is to end as early as possible.
% Step (started-by) variables, over two thirds of the serial horizon, as a list heuristic would give.
int: n;
set of int: Task = 1..n;
set of int: Res = 1..3;
array[Task] of int: dur;
array[Res] of int: cap;
array[Res, Task] of int: use;
array[int, 1..2] of int: prec;
int: H = 2 * sum(dur) div 3;

array[Task, 0..H] of var 0..1: z;
array[0..H] of var 0..1: done;

function var int: by(int: j, int: t) = if t < 0 then 0 else z[j, t] endif;

constraint forall(j in Task)(z[j, H - dur[j]] = 1 /\ forall(t in 1..H)(z[j, t - 1] <= z[j, t]));
constraint forall(p in index_set_1of2(prec), t in 0..H)(z[prec[p, 2], t] <= by(prec[p, 1], t - dur[prec[p, 1]]));
constraint forall(j in Task, t in 0..H)(done[t] <= by(j, t - dur[j]));
constraint forall(r in Res, t in 0..H)(
  sum(j in Task)(use[r, j] * (z[j, t] - by(j, t - dur[j]))) <= cap[r] * (1 - done[t]));

var int: makespan = sum(t in 0..H)(1 - done[t]);
solve minimize makespan;
output ["obj=\(makespan)\n"];
