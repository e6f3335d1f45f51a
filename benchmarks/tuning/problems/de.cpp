// Differential evolution (Storn and Price 1997), with the parameter control of jDE (Brest et al.
// 2006) and JADE (Zhang and Sanderson 2009). Returns the lowest value found.
#include <array>

#include "solver.h"

namespace {

constexpr int DIMENSION = 10, CALLS = 2000;
constexpr double BOUND = 5;
using Point = std::array<double, DIMENSION>;

// The functions of examples/differential_evolution.py. `data` is which one, its shift and rotation.
double objective(const double* data, const Point& x) {
    const double *shift = data + 1, *rotation = shift + DIMENSION;
    Point z{};
    for (int i = 0; i < DIMENSION; i++)
        for (int j = 0; j < DIMENSION; j++) z[j] += (x[i] - shift[i]) * rotation[i * DIMENSION + j];
    double sum = 0, squares = std::inner_product(z.begin(), z.end(), z.begin(), 0.0);
    switch (int(data[0])) {
    case 0:  // ellipsoid
        for (int i = DIMENSION - 1; i >= 0; i--)
            sum = sum * std::pow(1000, 1.0 / (DIMENSION - 1)) + z[i] * z[i];
        return sum;
    case 1:  // Rosenbrock
        for (int i = 0; i + 1 < DIMENSION; i++)
            sum += 100 * std::pow(z[i + 1] + 1 - std::pow(z[i] + 1, 2), 2) + z[i] * z[i];
        return sum;
    case 2:  // Rastrigin
        for (double v : z) sum += 10 - 10 * std::cos(2 * M_PI * v);
        return squares + sum;
    case 3:  // Ackley
        for (double v : z) sum += std::cos(2 * M_PI * v) / DIMENSION;
        return 20 - 20 * std::exp(-0.2 * std::sqrt(squares / DIMENSION)) + M_E - std::exp(sum);
    default:  // ridge
        return z[0] * z[0] + 10 * std::sqrt(std::max(0.0, squares - z[0] * z[0]));
    }
}

struct Member {
    Point x;
    double value, scale, rate;
};

struct Evolution {
    const Config& config;
    const double* data;
    Random random;
    std::vector<Member> members{};  // best first, at the start of each generation
    int calls = 0;
    const int limit = config["calls"] ? config["calls"] : CALLS;  // at least the population

    double scale = config["scale"], rate = config["rate"];
    const double elite_share = config["elite_share"], pull = config["pull"],
                 dither = config["dither"], renewal = config["renewal"],
                 learning = config["learning"];
    const bool from_random = config.is("base", "random"), from_best = config.is("base", "best"),
               two_differences = config.is("differences", "two"),
               binomial = config.is("crossover", "binomial"),
               arithmetic = config.is("crossover", "arithmetic"),
               jde = config.is("control", "jde"), jade = config.is("control", "jade"),
               clip = config.is("bounds", "clip"), midpoint = config.is("bounds", "midpoint"),
               immediate = config.is("update", "immediate");

    double anywhere() { return BOUND * (2 * random.uniform() - 1); }

    void choose_scale_and_rate(Member& trial) {
        if (jde) {
            if (random.uniform() < renewal) trial.scale = 0.1 + 0.9 * random.uniform();
            if (random.uniform() < renewal) trial.rate = random.uniform();
        } else if (jade) {
            do trial.scale = std::min(1.2, scale + 0.1 * random.cauchy());
            while (trial.scale <= 0);
            trial.rate = std::clamp(rate + 0.1 * random.normal(), 0.0, 1.0);
        } else {
            trial.scale = scale * (1 + dither * (2 * random.uniform() - 1));
        }
    }

    Point mutant(int parent, double step) {
        int size = members.size(), r[6] = {parent};
        for (int k = 1; k < (two_differences ? 6 : 4); k++) {
            do r[k] = random.below(size);
            while (std::count(r, r + k, r[k]));
        }
        Point x = members[from_random ? r[1] : from_best ? 0 : parent].x;
        const Point& elite = members[int(random.uniform() * elite_share * size)].x;
        for (int i = 0; i < DIMENSION; i++) {
            x[i] += pull * (elite[i] - x[i]) + step * (members[r[2]].x[i] - members[r[3]].x[i]);
            if (two_differences) x[i] += step * (members[r[4]].x[i] - members[r[5]].x[i]);
        }
        return x;
    }

    double repaired(double value, double old) {
        if (std::abs(value) <= BOUND) return value;
        double edge = std::copysign(BOUND, value);
        return clip ? edge : midpoint ? (old + edge) / 2 : anywhere();
    }

    void cross(Member& trial, const Point& donor) {
        for (int k = 0, first = random.below(DIMENSION); k < DIMENSION; k++) {
            int i = (first + k) % DIMENSION;
            double& x = trial.x[i];
            if (arithmetic) x = repaired(x + trial.rate * (donor[i] - x), x);
            else if (k == 0 || random.uniform() < trial.rate) x = repaired(donor[i], x);
            else if (!binomial) break;
        }
    }

    void generation() {
        std::vector<Member> next = members;
        double wins = 0, rates = 0, scales = 0, squared_scales = 0;
        for (size_t i = 0; i < members.size() && calls < limit; i++, calls++) {
            Member trial = members[i];
            choose_scale_and_rate(trial);
            cross(trial, mutant(i, trial.scale));
            trial.value = objective(data, trial.x);
            if (trial.value > members[i].value) continue;
            next[i] = trial;
            if (immediate) members[i] = trial;
            wins++, rates += trial.rate;
            scales += trial.scale, squared_scales += trial.scale * trial.scale;
        }
        members = next;
        if (jade && wins > 0) {
            scale += learning * (squared_scales / scales - scale);
            rate += learning * (rates / wins - rate);
        }
    }

    double run() {
        int size = config["population"];
        double loss = config.is("shrink", "linear") ? 1 - config["last_share"] : 0;
        for (; calls < size; calls++) {
            Point x;
            for (double& v : x) v = anywhere();
            members.push_back({x, objective(data, x), scale, rate});
        }
        while (true) {
            std::stable_sort(members.begin(), members.end(),
                             [](auto& a, auto& b) { return a.value < b.value; });
            if (calls == limit) return members[0].value;
            members.resize(std::max(6L, std::lround(size * (1 - loss * calls / limit))));
            generation();
        }
    }
};

}  // namespace

double solve(const char* words, const double* data, uint64_t seed) {
    return Evolution{Config(words), data, Random(seed)}.run();
}
