// A steady-state memetic algorithm for symmetric quadratic assignment. Returns the lowest cost found.
// Work is counted in priced swaps; pricing a whole layout counts as one for each facility.
#include "solver.h"

namespace {

struct Layout {
    std::vector<int> site;  // of each facility
    double cost = 0;

    bool operator<(const Layout& other) const { return cost < other.cost; }
    int differences(const Layout& other) const {
        return std::inner_product(site.begin(), site.end(), other.site.begin(), 0, std::plus(),
                                  std::not_equal_to());
    }
};

struct Memetic {
    const Config& config;
    Random random;
    const int size;
    long work_left;
    const double *distances, *flows;
    std::vector<Layout> members{};  // best first
    double lowest = INFINITY;

    double distance(int a, int b) const { return distances[a * size + b]; }
    double flow(int i, int j) const { return flows[i * size + j]; }
    int other_than(int i) { return (i + 1 + random.below(size - 1)) % size; }

    void price(Layout& layout) {
        layout.cost = 0;
        for (int i = 0; i < size; i++)
            for (int j = 0; j < i; j++)
                layout.cost += flow(i, j) * distance(layout.site[i], layout.site[j]);
        work_left -= size;
    }

    double change(const Layout& layout, int i, int j) {
        const std::vector<int>& site = layout.site;
        double sum = 2 * flow(i, j) * distance(site[i], site[j]);  // undoes the terms k = i and j
        for (int k = 0; k < size; k++)
            sum += (flow(i, k) - flow(j, k)) * (distance(site[j], site[k]) - distance(site[i], site[k]));
        work_left--;
        return sum;
    }

    static void swap(Layout& layout, int i, int j, double change) {
        std::swap(layout.site[i], layout.site[j]);
        layout.cost += change;
    }

    // Each local search runs until `work_left` falls to `stop`, and returns the best that it saw.

    Layout descent(Layout layout, long stop) {
        bool first = config.is("pivot", "first"), skipping = config.is("skipping", "dont-look");
        std::vector<int> order = random.permutation(size), settled(size);
        for (double start = INFINITY; layout.cost < start && work_left > stop;) {
            start = layout.cost;
            double gain = 0;
            int best_i = 0, best_j = 0;
            for (int i : order) {
                if (skipping && settled[i]++) continue;
                for (int j = skipping ? 0 : i + 1; j < size && work_left > stop; j++) {
                    double delta = i == j ? 0 : change(layout, i, j);
                    if (delta >= gain) continue;
                    if (first) swap(layout, i, j, delta), settled[i] = settled[j] = 0;
                    else gain = delta, best_i = i, best_j = j;
                }
            }
            swap(layout, best_i, best_j, gain);
        }
        return layout;
    }

    Layout tabu(Layout layout, long stop) {
        int tenure = config["tenure"], sample = config["sample"];
        std::vector<int> banned_until(size * size);  // by facility and site
        Layout best = layout;
        for (int step = 0; work_left > stop; step++) {
            double least = INFINITY;
            int best_i = 0, best_j = 0;
            for (int k = 0; k < sample && work_left > stop; k++) {
                int i = random.below(size), j = other_than(i);
                double delta = change(layout, i, j);
                bool banned = banned_until[i * size + layout.site[j]] > step ||
                              banned_until[j * size + layout.site[i]] > step;
                if (delta < least && (!banned || layout.cost + delta < best.cost))
                    least = delta, best_i = i, best_j = j;
            }
            if (least == INFINITY) continue;
            for (int i : {best_i, best_j}) banned_until[i * size + layout.site[i]] = step + 1 + tenure;
            swap(layout, best_i, best_j, least);
            if (layout < best) best = layout;
        }
        return best;
    }

    Layout annealing(Layout layout, long stop) {
        double temperature = config["temperature"] * layout.cost / size;
        double factor = std::pow(config["cooling"], 1.0 / (work_left - stop));
        Layout best = layout;
        for (; work_left > stop; temperature *= factor) {
            int i = random.below(size), j = other_than(i);
            double delta = change(layout, i, j);
            if (delta > 0 && random.uniform() >= std::exp(-delta / temperature)) continue;
            swap(layout, i, j, delta);
            if (layout < best) best = layout;
        }
        return best;
    }

    Layout improved(Layout layout) {
        price(layout);
        if (work_left > 0 && random.uniform() < config["search_rate"]) {
            long stop = std::max(0.0, work_left - config["effort"]);
            layout = config.is("search", "descent") ? descent(layout, stop)
                     : config.is("search", "tabu")  ? tabu(layout, stop)
                                                    : annealing(layout, stop);
        }
        lowest = std::min(lowest, layout.cost);
        return layout;
    }

    // The greedy start puts busy facilities on central sites, give or take some noise.
    Layout first_layout() {
        Layout layout{random.permutation(size)};
        if (!config.is("start", "greedy")) return layout;
        auto by_row_sum = [&, noise = config["start_noise"]](const double* matrix) {
            std::vector<std::pair<double, int>> rows;
            for (int i = 0; i < size; i++) {
                double sum = std::accumulate(matrix + i * size, matrix + (i + 1) * size, 0.0);
                rows.emplace_back(sum * std::exp(noise * random.normal()), i);
            }
            std::sort(rows.begin(), rows.end());
            return rows;
        };
        auto facilities = by_row_sum(flows), sites = by_row_sum(distances);
        for (int k = 0; k < size; k++) layout.site[facilities[k].second] = sites[size - 1 - k].second;
        work_left -= size;
        return layout;
    }

    int select() {
        int count = members.size(), chosen = random.below(count);
        if (config.is("selection", "rank")) return count * std::pow(random.uniform(), config["pressure"]);
        for (int k = config["tournament"]; k > 1; k--) chosen = std::min(chosen, random.below(count));
        return chosen;
    }

    // Some facilities go where the donor has them: any, or (cohesive) those that it has near one site.
    void cross(Layout& child, const Layout& donor) {
        std::vector<int> order = random.permutation(size);
        if (config.is("crossover", "cohesive"))
            std::stable_sort(order.begin(), order.end(), [&, centre = order[0]](int i, int j) {
                return distance(centre, donor.site[i]) < distance(centre, donor.site[j]);
            });
        order.resize(std::lround(config["inheritance"] * size));
        for (int i : order)
            std::swap(child.site[i], *std::find(child.site.begin(), child.site.end(), donor.site[i]));
    }

    void mutate(Layout& layout, int facilities) {
        std::vector<int> order = random.permutation(size);
        int stride = config.is("mutation", "swaps") ? 2 : 1;
        for (int k = 1; k < facilities; k += stride)
            std::swap(layout.site[order[k - 1]], layout.site[order[k]]);
    }

    void admit(const Layout& child, int parent) {
        auto closest = std::min_element(members.begin(), members.end(), [&](auto& a, auto& b) {
            return child.differences(a) < child.differences(b);
        });
        bool crowded = config.is("replacement", "closest") ||
                       child.differences(*closest) < config["spacing"];
        Layout& rival = crowded                              ? *closest
                        : config.is("replacement", "parent") ? members[parent]
                                                             : members.back();
        if (child < rival) rival = child;
    }

    double run() {
        while (members.size() < config["population"] && work_left > 0)
            members.push_back(improved(first_layout()));
        for (int idle = 0; work_left > 0;) {
            std::stable_sort(members.begin(), members.end());
            int parent = select();
            Layout child = members[parent];
            if (random.uniform() < config["crossover_rate"]) cross(child, members[select()]);
            if (random.uniform() < config["mutation_rate"]) mutate(child, config["strength"]);
            child = improved(child);
            idle = child < members[0] ? 0 : idle + 1;
            if (config.is("restart", "stagnation") && idle > config["patience"]) {
                for (size_t k = 1; k < members.size() && work_left > 0; k++) {
                    mutate(members[k], config["shake"]);
                    members[k] = improved(members[k]);
                }
                idle = 0;
            }
            admit(child, parent);
        }
        return lowest;
    }
};

}  // namespace

// `data` is the size, the work allowed, the distances and the flows.
double solve(const char* words, const double* data, uint64_t seed) {
    int size = data[0];
    return Memetic{Config(words), Random(seed), size, long(data[1]), data + 2, data + 2 + size * size}.run();
}
