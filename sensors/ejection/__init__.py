"""Contact sensors of the moment at which the heart ejects blood: ICG, SCG, BCG and PCG."""
