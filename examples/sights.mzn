% A walk from the hotel to some of the sights, for the most pleasure less effort.
include "subcircuit.mzn";
enum Place = {Hotel, Tower, Market, Zoo};
array[Place, Place] of int: effort = [| 0, 2, 3, 9 | 2, 0, 1, 8 | 3, 1, 0, 7 | 9, 8, 7, 0 |];
array[Place] of int: pleasure = [0, 5, 4, 6];

array[Place] of var Place: next :: semtype("successor place walk(place) partial");
array[Place] of var bool: seen :: semtype("whether walk(place)");

constraint subcircuit(next) :: relax("flow");
constraint seen[Hotel];

solve maximize sum(p in Place)(pleasure[p] * seen[p] - effort[p, next[p]]);
