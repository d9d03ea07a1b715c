% Each worker has one shift of 4, 6 or 8 hours, or the day off. Every hour needs its crew.
set of int: Worker = 1..14;
set of int: Hour = 0..23;
array[Hour] of int: need = array1d(Hour, [1, 2, 1, 1, 3, 4, 2, 3, 6, 5, 7, 7, 5, 5, 6, 5, 4, 3, 4, 4, 3, 0, 2, 1]);

array[Worker] of var Hour: start;
array[Worker] of var {0, 4, 6, 8}: hours;
constraint forall(w in Worker)(start[w] + hours[w] <= 24);
constraint forall(h in Hour)(sum(w in Worker)(start[w] <= h /\ h < start[w] + hours[w]) >= need[h]);

var int: cost = sum(w in Worker)(10 * hours[w] + 25 * (hours[w] > 0));
solve minimize cost;
output ["start = \(start)\nhours = \(hours)\ncost = \(cost)\n"];
