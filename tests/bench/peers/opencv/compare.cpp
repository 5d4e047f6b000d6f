// Camera pose and relative pose beside OpenCV. Both get the same scenes and threshold,
// take turns on one thread, and are checked against the truth that the scenes were made from.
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

constexpr int SCENES = 200;
constexpr int MOST_SAMPLES = 200000;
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
                                      translation, false, MOST_SAMPLES, (float)threshold,
                                      POSE_CONFIDENCE, cv::noArray(), flags);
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
                                             MOTION_CONFIDENCE, threshold, MOST_SAMPLES, mask);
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
    {"solvePnPRansac", false, solve_pnp, cv::SOLVEPNP_ITERATIVE},
    {"solvePnPRansac, AP3P", false, solve_pnp, cv::SOLVEPNP_AP3P},
    {"findEssentialMat, recoverPose", true, find_essential, cv::RANSAC},
    {"the same, USAC_ACCURATE", true, find_essential, cv::USAC_ACCURATE},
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
    for (int i = 0; i < POINTS; i++) {
        pairs.points.emplace_back(t.source[0][i], t.source[1][i], t.source[2][i]);
        pairs.first.emplace_back(t.source[0][i], t.source[1][i]);
        pairs.second.emplace_back(t.target[0][i], t.target[1][i]);
    }
    return pairs;
}

// False if either side is usually wrong, which would make the times meaningless.
bool compare(const Peer &peer, int outliers)
{
    Tally ours, theirs, best;
    for (int seed = 0; seed < SCENES; seed++) {
        trial t;
        make_trial(seed, peer.relative, outliers, &t);
        Pairs pairs = pairs_of(t);
        auto by_helmert = [&](bool knows_inliers) {
            Answer answer{};
            answer.found = solve_trial(&t, knows_inliers, answer.rotation.val);
            return answer;
        };
        theirs.add(t, [&] { return peer.solve(pairs, t.threshold, peer.variant); });
        ours.add(t, [&] { return by_helmert(false); });
        best.add(t, [&] { return by_helmert(true); });
    }
    double error[2] = {median(theirs.degrees), median(ours.degrees)};
    double time[2] = {median(theirs.milliseconds), median(ours.milliseconds)};
    std::printf("| %s | %d%% | %.4f | %.4f | %.4f | %.2f | %d / %d | %.2f | %.2f | %.1f |\n",
                peer.name, outliers, error[0], error[1], median(best.degrees), error[0] / error[1],
                theirs.wrong, ours.wrong, time[0], time[1], time[0] / time[1]);
    std::fflush(stdout);
    return error[0] < WRONG_DEGREES && error[1] < WRONG_DEGREES;
}

} // namespace

int main()
{
    cv::setNumThreads(0);
    hm_dense_use_one_thread();
    std::printf(
        "Beside OpenCV %s: medians over %d scenes of %d pairs, with 0.5 px of noise.\n"
        "The floor is the fit of the true inliers alone. A wrong answer is over %g° off.\n\n"
        "| OpenCV's function | Outliers | OpenCV, ° | Helmert, ° | Floor, ° | Times as "
        "accurate | Wrong: OpenCV / Helmert | OpenCV, ms | Helmert, ms | Times as fast |\n"
        "|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|\n",
        CV_VERSION, SCENES, POINTS, WRONG_DEGREES);
    bool right = true;
    for (const Peer &peer : PEERS) {
        for (int outliers : {30, 60}) {
            right &= compare(peer, outliers);
        }
    }
    return right ? EXIT_SUCCESS : EXIT_FAILURE;
}
