% Two disjunctions on one Boolean share the copies of x, and so have one convex hull.
array[1..2] of var 0..8: x :: semtype("howmuch output(product)");
var bool: y;

constraint if y then 2 * x[1] + x[2] <= 8 else x[1] + 3 * x[2] <= 9 endif :: relax("convhull");
constraint if y then x[2] - x[1] <= 2 else x[1] <= 3 endif :: relax("convhull");

solve maximize 3 * x[1] + 4 * x[2];
