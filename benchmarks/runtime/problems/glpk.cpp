// Calls the GLPK library (Andrew Makhorin, GPL) on an integer program, and stops it at a cap.
//
// GLPK counts simplex iterations for each LP, but solves some LPs on private copies: for pseudocosts,
// and in the feasibility pump. So we define glp_simplex here, where the dynamic linker finds it
// first, and charge each call before we return what GLPK's own function gave. An iteration costs
// more once cuts have been added, so the work is (iterations + 1) * (rows + columns) for each LP.
#include <dlfcn.h>
#include <glpk.h>

#include <csetjmp>

#include "../../tuning/problems/solver.h"

namespace {

double work, cap, optimum;
std::jmp_buf stopped;

// Also called on an error inside GLPK, so a crash counts as a run that did not finish.
void stop(void*) {
    work = std::max(work, cap);
    std::longjmp(stopped, 1);
}

int pick(const Config& config, const char* name, std::initializer_list<std::pair<const char*, int>> codes) {
    for (auto [choice, code] : codes)
        if (config.is(name, choice)) return code;
    return 0;
}

void set_factorisation(glp_prob* problem, const Config& config) {
    glp_bfcp options;
    glp_get_bfcp(problem, &options);
    options.type = pick(config, "update", {{"ft", GLP_BF_FT}, {"bg", GLP_BF_BG}, {"gr", GLP_BF_GR}});
    if (config.is("block_triangular", "yes")) options.type += GLP_BF_BTF;
    options.piv_tol = config["piv_tol"];
    options.piv_lim = config["piv_lim"];
    options.suhl = config.is("suhl", "yes");
    if (config.is("update", "ft")) options.nfs_max = config["nfs_max"];
    else options.nrs_max = config["nrs_max"];
    glp_set_bfcp(problem, &options);
}

void solve_root(glp_prob* problem, const Config& config) {
    int scaling = pick(config, "scaling", {{"geometric", GLP_SF_GM}, {"equilibrate", GLP_SF_EQ}, {"both", GLP_SF_GM | GLP_SF_EQ}});
    if (scaling) glp_scale_prob(problem, scaling | (config.is("round_scales", "yes") ? GLP_SF_2N : 0));
    if (config.is("basis", "advanced")) glp_adv_basis(problem, 0);
    if (config.is("basis", "bixby")) glp_cpx_basis(problem);
    glp_smcp options;
    glp_init_smcp(&options);
    options.meth = pick(config, "meth", {{"primal", GLP_PRIMAL}, {"dual", GLP_DUALP}});
    options.pricing = pick(config, "pricing", {{"textbook", GLP_PT_STD}, {"steepest", GLP_PT_PSE}});
    options.r_test = pick(config, "r_test", {{"textbook", GLP_RT_STD}, {"harris", GLP_RT_HAR}, {"long", GLP_RT_FLIP}});
    options.presolve = config.is("lp_presolve", "yes");
    options.tol_bnd = config["tol_bnd"];
    options.tol_dj = config["tol_dj"];
    options.tol_piv = config["tol_piv"];
    glp_simplex(problem, &options);
}

void branch_and_cut(glp_prob* problem, const Config& config) {
    glp_iocp options;
    glp_init_iocp(&options);
    options.br_tech = pick(config, "br_tech", {{"first", GLP_BR_FFV}, {"last", GLP_BR_LFV}, {"fractional", GLP_BR_MFV}, {"driebeck", GLP_BR_DTH}, {"pseudocost", GLP_BR_PCH}});
    options.bt_tech = pick(config, "bt_tech", {{"depth", GLP_BT_DFS}, {"breadth", GLP_BT_BFS}, {"bound", GLP_BT_BLB}, {"projection", GLP_BT_BPH}});
    options.pp_tech = pick(config, "pp_tech", {{"none", GLP_PP_NONE}, {"root", GLP_PP_ROOT}, {"all", GLP_PP_ALL}});
    options.mir_cuts = config.is("mir_cuts", "yes");
    options.gmi_cuts = config.is("gmi_cuts", "yes");
    options.cov_cuts = config.is("cov_cuts", "yes");
    options.clq_cuts = config.is("clq_cuts", "yes");
    options.presolve = config.is("presolve", "yes");
    options.binarize = config.is("binarize", "yes");
    options.fp_heur = config.is("fp_heur", "yes");
    options.sr_heur = config.is("sr_heur", "yes");
    options.flip = config.is("flip", "yes");
    options.tol_int = config["tol_int"];
    if (glp_intopt(problem, &options) || glp_mip_status(problem) != GLP_OPT) stop(nullptr);
    optimum = glp_mip_obj_val(problem);
}

// The seed reorders the columns.
glp_prob* read_program(const double* data, uint64_t seed) {
    int columns = *data++, rows = *data++;
    std::vector<int> names = Random(seed).permutation(columns), indices(columns + 1);
    std::vector<double> values(columns + 1);
    glp_prob* problem = glp_create_prob();
    glp_set_obj_dir(problem, GLP_MAX);
    glp_add_cols(problem, columns);
    glp_add_rows(problem, rows);
    for (int name : names) {
        glp_set_col_kind(problem, name + 1, GLP_BV);
        glp_set_obj_coef(problem, name + 1, *data++);
    }
    for (int row = 1; row <= rows; row++) {
        int size = *data++;
        glp_set_row_bnds(problem, row, GLP_UP, 0, *data++);
        for (int k = 1; k <= size; k++) {
            indices[k] = names[*data++] + 1;
            values[k] = *data++;
        }
        glp_set_mat_row(problem, row, size, indices.data(), values.data());
    }
    return problem;
}

}  // namespace

extern "C" int glp_simplex(glp_prob* problem, const glp_smcp* given) {
    static auto real = reinterpret_cast<decltype(&glp_simplex)>(dlsym(RTLD_NEXT, "glp_simplex"));
    glp_smcp options;
    if (given) options = *given;
    else glp_init_smcp(&options);
    double size = glp_get_num_rows(problem) + glp_get_num_cols(problem);
    options.it_lim = std::min<double>(options.it_lim, std::ceil((cap - work) / size));
    int before = glp_get_it_cnt(problem), status = real(problem, &options);
    work += (glp_get_it_cnt(problem) - before + 1) * size;
    if (work >= cap) stop(nullptr);
    return status;
}

// Of the last run, or NaN if it was stopped.
extern "C" double last_optimum() { return optimum; }

// `data` is the cap, the number of binary columns and of rows, and the profit of each column. Then
// each row has its size, its upper bound, and a column and a coefficient for each entry.
double solve(const char* words, const double* data, uint64_t seed) {
    Config config(words);
    work = 0, cap = data[0], optimum = NAN;
    glp_term_out(GLP_OFF);
    glp_error_hook(stop, nullptr);
    if (!setjmp(stopped)) {
        glp_prob* problem = read_program(data + 1, seed);
        set_factorisation(problem, config);
        if (config.is("presolve", "no")) solve_root(problem, config);
        branch_and_cut(problem, config);
    }
    glp_free_env();
    return work;
}
