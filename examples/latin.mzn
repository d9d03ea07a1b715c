% Latin squares, seen from three sides. Give the order with -D n=4.
include "all_different.mzn";
int: n;
set of int: N = 1..n;

array[N, N] of var N: x :: semtype("which assign(row, column)");
array[N, N] of var N: y :: semtype("which assign(row, number)");
array[N, N] of var N: z :: semtype("which assign(column, number)");

constraint forall(i in N)(all_different(x[i, ..]) /\ all_different(x[.., i]));

solve satisfy;
