% A round trip: positions say which city comes before which, and successors say what it costs.
include "circuit.mzn";
set of int: City = 1..5;
array[City, City] of int: distance =
  [| 0, 3, 8, 4, 7 | 3, 0, 5, 9, 2 | 8, 5, 0, 1, 6 | 4, 9, 1, 0, 8 | 7, 2, 6, 8, 0 |];

array[City] of var 1..5: position :: semtype("which position ordering(city)");
array[City] of var City: next :: semtype("successor city ordering(city)");

constraint position[1] = 1;
constraint circuit(next);
constraint position[3] < position[4] /\ position[5] < position[2];

solve minimize sum(c in City)(distance[c, next[c]]);
