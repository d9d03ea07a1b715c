% Default and named arguments
function int: scaled(int: value, int: by = 2, set of int: within = 1..9) = value * by;
int: calls = scaled(1) + scaled(1, by: 3) + scaled(by: 4, value: 2,);

% Cardinalities, index names, arrays of arrays and optional records
var set(2) of 1..4: two;
array[1..2] of var set(1..2) of 1..4: few;
array[i in 1..3] of var 1..i: growing;
array[i in 1..2] of array[j in 1..2] of var 1..i + j: nested;
list of list of int: ragged = [[1], [2, 3]];
function int: head(array[1..infinity] of int: xs) = xs[1];
opt record(int: a): perhaps = <>;
constraint nested[1][2] = ragged[2][1];

% Anonymous assignments, and fields of a whole array
array[int] of int: ones = [1 | i in 1..2, _ = i];
array[int] of int: firsts = [(1, 2), (3, 4)].1;
solve satisfy;
