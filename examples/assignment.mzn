% Each worker gets one job, and each job one worker. Some rules are easier to say from each side.
enum Worker = {Ana, Bo, Cy, Di};
enum Job = {Cut, Drill, Paint, Pack};
array[Worker, Job] of int: cost = [| 9, 2, 7, 8 | 6, 4, 3, 7 | 5, 8, 1, 8 | 7, 6, 9, 4 |];
array[Worker] of int: years = [2, 9, 5, 7];

array[Worker] of var Job: job :: semtype("which job assign(worker)");
array[Job] of var Worker: worker :: semtype("which worker assign(job)");

constraint job[Ana] != Drill;
constraint years[worker[Cut]] > years[worker[Pack]];

solve minimize sum(w in Worker)(cost[w, job[w]]);
