//! Meshes, rasters and fields in files.
