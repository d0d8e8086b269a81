"""A plant as an ordinary textured mesh within a triangle budget, for scattering and for export."""
