% Jobs share a resource, and their ends lie far enough apart to unload each.
include "cumulative.mzn";
set of int: Job = 1..3;
array[Job] of int: duration = [2, 3, 2];
array[Job] of int: need = [2, 1, 2];
array[Job] of int: release = [0, 1, 0];

array[Job] of var 0..7: start :: semtype("when running schedule(job j) lasting duration[j] subset release[j]..6");
array[Job] of var 0..7: finish :: semtype("when running.end schedule(job)");

constraint cumulative(start, duration, need, 3) :: relax("time_indexed");
constraint forall(j, k in Job where j < k)(abs(finish[j] - finish[k]) >= 2) :: relax("time_indexed");

solve minimize sum(finish);
