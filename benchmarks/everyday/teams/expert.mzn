% Student project teams of three or four, each with a programmer and a writer, with the greatest mutual preference.
% Set partitioning over all admissible teams.
int: n;
int: n_teams;
set of int: STUDENT = 1..n;
array[STUDENT, STUDENT] of int: liking;
set of STUDENT: programmers;
set of STUDENT: writers;

% d = c gives a team of three.
array[int] of set of int: cand = [
  {a, b, c, d} | a in STUDENT, b in a + 1..n, c in b + 1..n, d in c..n
  where card({a, b, c, d} intersect programmers) > 0 /\ card({a, b, c, d} intersect writers) > 0];
set of int: C = index_set(cand);

array[C] of var 0..1: x;

constraint forall(s in STUDENT)(sum(c in C where s in cand[c])(x[c]) = 1);
constraint sum(x) = n_teams;

solve maximize sum(c in C)(sum(a, b in cand[c] where a < b)(liking[a, b]) * x[c]);
