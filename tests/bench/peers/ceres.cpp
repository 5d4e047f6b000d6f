#include <ceres/ceres.h>
#include <ceres/rotation.h>

#include "tests/bench/peers/peers.h"

namespace
{

using RowMajor = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>;

// The parameters are a rotation vector, a translation, and the logarithm of the scale.
struct WhitenedResidual {
    Eigen::Vector3d source, target;
    Eigen::Matrix3d source_covariance, target_covariance;

    template <typename T> bool operator()(const T *parameters, T *residual) const
    {
        using Vector = Eigen::Matrix<T, 3, 1>;
        Eigen::Matrix<T, 3, 3> linear;
        ceres::AngleAxisToRotationMatrix(parameters, linear.data());
        linear *= exp(parameters[6]);
        const Vector e = target - linear * source - Vector::Map(parameters + 3);
        const Eigen::Matrix<T, 3, 3> c =
            linear * source_covariance * linear.transpose() + target_covariance;
        const T l00 = sqrt(c(0, 0)), l10 = c(1, 0) / l00, l20 = c(2, 0) / l00;
        const T l11 = sqrt(c(1, 1) - l10 * l10), l21 = (c(2, 1) - l20 * l10) / l11;
        residual[0] = e[0] / l00;
        residual[1] = (e[1] - l10 * residual[0]) / l11;
        residual[2] =
            (e[2] - l20 * residual[0] - l21 * residual[1]) / sqrt(c(2, 2) - l20 * l20 - l21 * l21);
        return true;
    }
};

Eigen::Vector3d point_at(const double *const columns[3], size_t i)
{
    return {columns[0][i], columns[1][i], columns[2][i]};
}

Eigen::Matrix3d covariance_at(const double *const c[6], size_t i)
{
    return (Eigen::Matrix3d() << c[0][i], c[1][i], c[2][i], c[1][i], c[3][i], c[4][i], c[2][i],
            c[4][i], c[5][i])
        .finished();
}

} // namespace

void ceres_fit(const helmert_pairs *pairs, const helmert_transform *start, helmert_transform *fit)
{
    const Eigen::Vector3d pivot(start->pivot);
    const Eigen::Vector3d anchor =
        start->scale * RowMajor(start->rotation[0]) * pivot + Eigen::Vector3d(start->translation);
    double parameters[7] = {0, 0, 0, 0, 0, 0, std::log(start->scale)};
    ceres::RotationMatrixToAngleAxis(ceres::RowMajorAdapter3x3(start->rotation[0]), parameters);

    ceres::Problem problem;
    for (size_t i = 0; i < pairs->count; i++) {
        auto *residual = new WhitenedResidual{
            point_at(pairs->source, i) - pivot, point_at(pairs->target, i) - anchor,
            covariance_at(pairs->source_covariance, i), covariance_at(pairs->target_covariance, i)};
        problem.AddResidualBlock(new ceres::AutoDiffCostFunction<WhitenedResidual, 3, 7>(residual),
                                 nullptr, parameters);
    }
    ceres::Solver::Options options;
    options.linear_solver_type = ceres::DENSE_NORMAL_CHOLESKY;
    options.logging_type = ceres::SILENT;
    ceres::Solver::Summary summary;
    ceres::Solve(options, &problem, &summary);

    fit->scale = std::exp(parameters[6]);
    ceres::AngleAxisToRotationMatrix(parameters, ceres::RowMajorAdapter3x3(fit->rotation[0]));
    Eigen::Vector3d::Map(fit->translation) =
        anchor + Eigen::Vector3d(parameters + 3) - fit->scale * RowMajor(fit->rotation[0]) * pivot;
}
