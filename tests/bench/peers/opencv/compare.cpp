// Camera pose and relative pose beside OpenCV, and beside the first release. Each two get the same
// scenes and threshold, take turns on one thread, and are checked against the truth that the scenes
// were made from.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <vector>

#include <opencv2/calib3d.hpp>

extern "C" {
#include "solver/core/dense.h"
#include "tests/bench/peers/opencv/ours.h"
}

namespace
{

struct Size {
    int pairs, outlier_percent, scenes;
};
constexpr Size SIZES[] = {{100, 30, 200}, {100, 60, 200}, {1000, 50, 100}, {1000, 70, 30}};
constexpr int MAX_SAMPLES = 200000;
// OpenCV's defaults. Helmert always searches to 0.9999.
constexpr double POSE_CONFIDENCE = 0.99, MOTION_CONFIDENCE = 0.999;
constexpr double WRONG_DEGREES = 2;

struct Pairs {
    std::vector<cv::Point3d> points;
    std::vector<cv::Point2d> first, second;
};

struct Answer {
    bool found;
    cv::Matx33d rotation;
};

const cv::Matx33d CAMERA(FOCAL_LENGTH, 0, CENTRE_X, 0, FOCAL_LENGTH, CENTRE_Y, 0, 0, 1);

Answer solve_pnp(const Pairs &pairs, double threshold, int flags)
{
    cv::Mat vector, translation;
    Answer answer{};
    answer.found = cv::solvePnPRansac(pairs.points, pairs.second, CAMERA, cv::noArray(), vector,
                                      translation, false, MAX_SAMPLES, (float)threshold,
                                      POSE_CONFIDENCE, cv::noArray(), flags);
    if (answer.found) {
        cv::Rodrigues(vector, answer.rotation);
    }
    return answer;
}

Answer solve_pnp_by_usac(const Pairs &pairs, double threshold, int refinement)
{
    cv::UsacParams parameters;
    parameters.threshold = threshold;
    parameters.confidence = POSE_CONFIDENCE;
    parameters.maxIterations = MAX_SAMPLES;
    parameters.loMethod = (cv::LocalOptimMethod)refinement;
    cv::Mat camera(CAMERA), vector, translation, inliers;
    Answer answer{};
    answer.found = cv::solvePnPRansac(pairs.points, pairs.second, camera, cv::noArray(), vector,
                                      translation, inliers, parameters);
    if (answer.found) {
        cv::Rodrigues(vector, answer.rotation);
    }
    return answer;
}

Answer find_essential(const Pairs &pairs, double threshold, int method)
{
    cv::Mat mask, translation;
    Answer answer{};
    cv::Mat essential = cv::findEssentialMat(pairs.first, pairs.second, CAMERA, method,
                                             MOTION_CONFIDENCE, threshold, MAX_SAMPLES, mask);
    answer.found =
        essential.rows >= 3 && cv::recoverPose(essential.rowRange(0, 3), pairs.first, pairs.second,
                                               CAMERA, answer.rotation, translation, mask) > 0;
    return answer;
}

struct Peer {
    const char *name;
    bool relative;
    Answer (*solve)(const Pairs &, double, int);
    int variant;
};

const Peer PEERS[] = {
    {"solvePnPRansac, AP3P", false, solve_pnp, cv::SOLVEPNP_AP3P},
    {"solvePnPRansac, USAC", false, solve_pnp_by_usac, cv::LOCAL_OPTIM_INNER_LO},
    {"findEssentialMat, USAC_FAST", true, find_essential, cv::USAC_FAST},
    {"findEssentialMat, USAC_ACCURATE", true, find_essential, cv::USAC_ACCURATE},
};

double seconds()
{
    timespec now{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double median(std::vector<double> values)
{
    std::sort(values.begin(), values.end());
    return values[values.size() / 2];
}

struct Tally {
    std::vector<double> degrees, milliseconds;
    int wrong = 0;

    template <typename Solve> void add(const trial &t, Solve solve)
    {
        double start = seconds();
        Answer answer = solve();
        milliseconds.push_back(1e3 * (seconds() - start));
        double error = answer.found ? degrees_from_truth(&t, answer.rotation.val) : 180;
        degrees.push_back(std::isnan(error) ? 180 : error);
        wrong += degrees.back() > WRONG_DEGREES;
    }
};

Pairs pairs_of(const trial &t)
{
    Pairs pairs;
    for (int i = 0; i < t.count; i++) {
        pairs.points.emplace_back(t.source[0][i], t.source[1][i], t.source[2][i]);
        pairs.first.emplace_back(t.source[0][i], t.source[1][i]);
        pairs.second.emplace_back(t.target[0][i], t.target[1][i]);
    }
    return pairs;
}

Answer solve_by(decltype(solve_trial) solver, const trial &t, bool knows_inliers = false)
{
    Answer answer{};
    answer.found = solver(&t, knows_inliers, answer.rotation.val);
    return answer;
}

// Ends a row. False if either side is usually wrong, which would make the times meaningless.
template <typename Solve> bool compare(bool relative, Size size, bool has_threshold, Solve solve)
{
    Tally ours, theirs, best;
    for (int seed = 0; seed < size.scenes; seed++) {
        trial t;
        make_trial(seed, relative, size.pairs, size.pairs * size.outlier_percent / 100, &t);
        t.threshold = has_threshold ? t.threshold : 0;
        Pairs pairs = pairs_of(t);
        theirs.add(t, [&] { return solve(t, pairs); });
        ours.add(t, [&] { return solve_by(solve_trial, t); });
        best.add(t, [&] { return solve_by(solve_trial, t, true); });
    }
    double error[2] = {median(theirs.degrees), median(ours.degrees)};
    double time[2] = {median(theirs.milliseconds), median(ours.milliseconds)};
    std::printf(" %d | %d%% | %.4f | %.4f | %.4f | %d / %d | %.2f | %.2f | %.1f |\n", size.pairs,
                size.outlier_percent, error[0], error[1], median(best.degrees), theirs.wrong,
                ours.wrong, time[0], time[1], time[0] / time[1]);
    std::fflush(stdout);
    return error[0] < WRONG_DEGREES && error[1] < WRONG_DEGREES;
}

void print_heading(const char *peer)
{
    std::printf("\n| %s | Pairs | Outliers | Theirs, ° | Ours, ° | Floor, ° | Wrong: theirs / ours "
                "| Theirs, ms | Ours, ms | Times as fast |\n"
                "|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|\n",
                peer);
}

bool compare_with_opencv()
{
    bool right = true;
    print_heading("OpenCV " CV_VERSION);
    for (const Peer &peer : PEERS) {
        for (Size size : SIZES) {
            std::printf("| %s |", peer.name);
            right &= compare(peer.relative, size, true, [&](const trial &t, const Pairs &pairs) {
                return peer.solve(pairs, t.threshold, peer.variant);
            });
        }
    }
    return right;
}

#ifdef HAS_RELEASE
bool compare_with_release()
{
    bool right = true;
    print_heading("Helmert 0.1.0");
    for (bool relative : {false, true}) {
        for (bool has_threshold : {true, false}) {
            for (Size size : SIZES) {
                if (size.pairs == MAX_POINTS) {
                    std::printf("| %s pose%s |", relative ? "Relative" : "Camera",
                                has_threshold ? "" : ", no threshold");
                    right &=
                        compare(relative, size, has_threshold, [](const trial &t, const Pairs &) {
                            return solve_by(solve_released, t);
                        });
                }
            }
        }
    }
    return right;
}
#endif

} // namespace

int main()
{
    cv::setNumThreads(0);
    hm_dense_use_one_thread();
    std::printf(
        "Median rotation errors and CPU times, with 0.5 px of noise. The floor is the fit of "
        "the true\ninliers alone. A wrong answer is over %g° off.\n",
        WRONG_DEGREES);
    bool right = compare_with_opencv();
#ifdef HAS_RELEASE
    right &= compare_with_release();
#endif
    return right ? EXIT_SUCCESS : EXIT_FAILURE;
}
