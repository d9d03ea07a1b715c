% Facility location, linear as written: MiniZinc has little to do, and the pass finds nothing.
int: n;
array[1..n] of var 0..1: open;
array[1..n, 1..n] of var 0..1: serves;
constraint forall(j in 1..n)(sum(i in 1..n)(serves[i, j]) = 1);
constraint forall(i, j in 1..n)(serves[i, j] <= open[i]);
solve minimize 100 * sum(open) + sum(i, j in 1..n)((i * j) mod 47 * serves[i, j]);
