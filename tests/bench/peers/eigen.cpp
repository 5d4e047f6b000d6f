#include <Eigen/Geometry>

#include "tests/bench/peers/peers.h"

struct eigen_points {
    Eigen::Matrix3Xd source, target;
};

eigen_points *eigen_load(const helmert_pairs *pairs)
{
    const auto count = static_cast<Eigen::Index>(pairs->count);
    auto *points = new eigen_points{Eigen::Matrix3Xd(3, count), Eigen::Matrix3Xd(3, count)};
    for (int k = 0; k < 3; k++) {
        points->source.row(k) = Eigen::RowVectorXd::Map(pairs->source[k], count);
        points->target.row(k) = Eigen::RowVectorXd::Map(pairs->target[k], count);
    }
    return points;
}

void eigen_umeyama(const eigen_points *points, helmert_transform *fit)
{
    const Eigen::Matrix4d matrix = Eigen::umeyama(points->source, points->target);
    fit->scale = matrix.col(0).norm();
    Eigen::Matrix3d::Map(fit->rotation[0]) = matrix.topLeftCorner<3, 3>().transpose() / fit->scale;
    Eigen::Vector3d::Map(fit->translation) = matrix.topRightCorner<3, 1>();
}

void eigen_free(eigen_points *points)
{
    delete points;
}
