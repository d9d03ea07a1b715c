predicate ortools_circuit(array[int] of var int: x, int: first);
% CP-SAT 9.6 answers UNKNOWN if a node has no arc but its loop.
predicate fzn_circuit(array[int] of var int: x) =
  forall(i in index_set(x))(x[i] != i) /\ ortools_circuit(x, min(index_set(x)));
