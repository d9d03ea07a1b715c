% True just where MiniZinc's linear library is loaded, which is for a MIP backend.
bool: semtype_mip = occurs(mzn_opt_only_range_domains);
bool: semtype_cp = not semtype_mip;

% Tells the FlatZinc pass which rows belong to one constraint that asks for its hull.
annotation semtype_hull(var int: key);
