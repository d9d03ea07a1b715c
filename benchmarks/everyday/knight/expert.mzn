% Knight's tour: from a corner, visit each square of the board once.
% A `table` of the moves in place of the predicate on two squares.
include "all_different.mzn";
int: n = 8;

array[1..n * n] of var 0..n * n - 1: square;

constraint all_different(square) /\ square[1] = 0;

predicate jump(var int: a, var int: b) =
  let {
    var int: r = abs(a div n - b div n);
    var int: c = abs(a mod n - b mod n)
  } in (r = 1 /\ c = 2) \/ (r = 2 /\ c = 1);

include "table.mzn";
array[int] of int: T =
  [v | a, b in 0..n * n - 1 where abs(a div n - b div n) * abs(a mod n - b mod n) = 2, v in [a, b]];

constraint forall(i in 1..n * n - 1)(table([square[i], square[i + 1]], array2d(1..length(T) div 2, 1..2, T)));

solve :: int_search(square, first_fail, indomain_min) satisfy;
