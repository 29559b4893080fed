#include <ridg/input/data/gdal.h>

#include <ridg/base/text.h>

#include <fmt/format.h>

namespace ridg::internal
{
namespace
{
void ignore_gdal_message(int /*severity*/, int /*number*/, const char * /*text*/) {}

SharedLibrary load_gdal()
{
  // The C interface is the same from GDAL 3.0, whose library has the number 26.
  std::vector<std::string> names{"libgdal.so"};
  for (int version = 50; version >= 26; --version)
    names.push_back(fmt::format("libgdal.so.{}", version));
  SharedLibrary library("RIDG_GDAL", names);
  if (!library)
    return library;
  library.call<void *>("CPLSetErrorHandler", &ignore_gdal_message);
  // A virtual raster could name a URL or a web service as its source.
  library.call<void>("CPLSetConfigOption", "CPL_VSIL_CURL_ALLOWED_FILENAME", "none");
  library.call<void>(
      "CPLSetConfigOption", "GDAL_SKIP",
      "HTTP WMS WMTS WCS OGCAPI STACIT STACTA DAAS EEDAI PLMOSAIC NGW PostGISRaster");
  library.call<void>("GDALAllRegister");
  return library;
}
} // namespace

const SharedLibrary &gdal()
{
  static const SharedLibrary library = load_gdal();
  return library;
}

std::string last_gdal_error()
{
  return quote(gdal().call<const char *>("CPLGetLastErrorMsg"));
}

void require_gdal(const DataFile &file, const std::string &subject)
{
  if (!gdal())
    file.fail(subject + " needs GDAL, which is not installed. Install the package gdal-bin, or "
                        "name its library in RIDG_GDAL.");
}

std::shared_ptr<void> gdal_object(void *handle, const char *destructor)
{
  return {handle, [destructor](void *object)
          {
            if (object != nullptr)
              gdal().call<void>(destructor, object);
          }};
}
} // namespace ridg::internal
