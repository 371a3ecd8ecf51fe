// A regression on time with flat priors, so that least squares gives its posterior mean.
data {
  int<lower=1> T;
  vector[T] time;
  vector[T] y;
}
parameters {
  real u_slope;
  vector[2] u_rest;  // the intercept, and the log of the noise's deviation
}
model {
  y ~ normal(u_rest[1] + u_slope * time, exp(u_rest[2]));
}
