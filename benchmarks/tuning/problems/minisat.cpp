// Calls the MiniSat library, which can stop at a count of work where its command cannot.
// Returns that work: propagations, and resolution steps in preprocessing.
#include <minisat/simp/SimpSolver.h>

#include "solver.h"

namespace {

constexpr int WORK_LIMIT = 100000;

void configure(Minisat::SimpSolver& solver, const Config& config) {
    solver.var_decay = config["var_decay"];
    solver.clause_decay = config["clause_decay"];
    solver.random_var_freq = config["random_frequency"];
    solver.rnd_init_act = config.is("activity", "random");
    solver.rnd_pol = config.is("polarity", "random");
    solver.phase_saving = config.is("phase_saving", "full") ? 2 : config.is("phase_saving", "limited");
    solver.ccmin_mode = config.is("minimisation", "deep") ? 2 : config.is("minimisation", "basic");
    solver.luby_restart = config.is("restarts", "luby");
    solver.restart_first = config["restart_first"];
    solver.restart_inc = config["restart_growth"];
    solver.learntsize_factor = config["learnt_share"];
    solver.learntsize_inc = config["learnt_growth"];
    solver.use_asymm = config.is("asymmetric", "shrink");
    solver.use_elim = config.is("elimination", "eliminate");
    solver.grow = config["grow"];
    solver.clause_lim = config["resolvent_limit"];
    if (config.is("preprocess", "none")) solver.eliminate(true);
}

}  // namespace

// `data` is the number of variables and of clauses, then three literals for each clause.
// An empty config keeps MiniSat's defaults.
double solve(const char* words, const double* data, uint64_t seed) {
    Random random(seed);
    Minisat::SimpSolver solver;
    if (*words) configure(solver, Config(words));
    solver.random_seed = 1 + random.below(1 << 30);

    std::vector<int> names = random.permutation(data[0]);
    for (size_t i = 0; i < names.size(); i++) solver.newVar();
    for (int clause : random.permutation(data[1])) {
        auto literal = [&](int k) {
            int value = data[2 + 3 * clause + k];
            return Minisat::mkLit(names[std::abs(value) - 1], value < 0);
        };
        solver.addClause(literal(0), literal(1), literal(2));
    }

    solver.setPropBudget(WORK_LIMIT);
    if (solver.eliminate(true)) solver.solveLimited(Minisat::vec<Minisat::Lit>());
    return std::min<double>(WORK_LIMIT, solver.propagations + solver.merges);
}
