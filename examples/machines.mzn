% Each job runs on one of two machines, at that machine's speed. The second job waits for the first.
include "alternative.mzn";
include "disjunctive_opt.mzn";
set of int: Job = 1..3;
set of int: Machine = 1..2;
array[Job, Machine] of int: takes = [| 2, 3 | 1, 2 | 3, 2 |];

array[Job] of var 0..3: start;
array[Job] of var 1..3: duration;
array[Job, Machine] of var opt 0..3: start_on :: semtype("when running plan(job j, machine m) lasting takes[j, m]");

constraint forall(j in Job)(alternative(start[j], duration[j], start_on[j, ..], takes[j, ..]));
constraint forall(m in Machine)(disjunctive(start_on[.., m], takes[.., m]) :: relax("time_indexed"));
constraint start[1] + duration[1] <= start[2];

solve minimize sum(j in Job)(start[j] + duration[j]);
