/**
 * Sum over days of the log density of moves about their centre.
 *
 * A standard logistic z becomes w = scale z + rise z^2 if positive, and scale z - fall z^2 if not.
 * A move down is w itself, and a move up is log(1 + damping w) / damping.
 */
real two_tailed_days(vector move, vector scale, vector fall, vector rise, real damping) {
  vector[rows(move)] damped = 0.5 * (abs(move) + move);
  vector[rows(move)] down = damped - move;
  vector[rows(move)] up = (exp(damping * damped) - 1) * inv(damping);
  vector[rows(move)] slope = sqrt(square(scale) + 4 * (rise .* up + fall .* down));
  vector[rows(move)] z = 2 * (up + down) ./ (scale + slope);
  return damping * sum(damped) - sum(z) - sum(log(slope .* square(1 + exp(-z))));
}
