#pragma once

#include <ridg/input/data/data_file.h>
#include <ridg/input/data/shared_library.h>

namespace ridg::internal
{
/// Version 3, set to keep quiet and off the network. It is false if it is not installed.
const SharedLibrary &gdal();

std::string last_gdal_error();

/// Fails with the remedy, if GDAL is not installed. The `subject` says why the file needs it.
void require_gdal(const DataFile &file, const std::string &subject);

/// An object of GDAL's, with the function that frees it.
std::shared_ptr<void> gdal_object(void *handle, const char *destructor);
} // namespace ridg::internal
