% Sequencing: order the jobs on one machine, where each setup time depends on the job before.
% Successors in a circuit in place of positions.
include "globals.mzn";
enum Job;
int: n = card(Job);
set of int: Pos = 1..n;
array[Job] of int: dur;
array[Job, Job] of int: setup;

array[1..n + 1] of var 1..n + 1: next; % n + 1 is a dummy job.

constraint circuit(next);

var int: makespan = sum(dur) + sum(i in Job)(([setup[i, j] | j in Job] ++ [0])[next[i]]);
solve minimize makespan;
output ["obj=\(makespan)\n"];
