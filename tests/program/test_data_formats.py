"""Data files as netCDF, GDAL, segyio and NumPy write them."""

import gzip
import os
import subprocess
import time

import netCDF4
import numpy as np
import pytest
import segyio
from osgeo import gdal, osr
from runner import read_csv

LINE = {"Mesh/Lower corner": -1e9, "Mesh/Upper corner": 1e9, "Mesh/Cells": 4, "Output/Frames": 0,
        "Time stepping/End time": 0, "Exact solution/Type": "none", "Checkpoints/Write": "false",
        "Initial condition/Expression": 0}


def look_up(ridg, data, expressions, settings=None, **options):
    """Any number may be an expression, and so may the place of a probe."""
    result = ridg("advection_1d", {**LINE, "Data": data, "Output/Probes": expressions,
                                   **(settings or {})}, **options)
    return [float(row["x"]) for row in read_csv(result.directory / "probes.csv")], result.err


def refusal(ridg, data, **options):
    return ridg("advection_1d", {**LINE, "Data": data}, status=2, **options).err


def add_axis(group, name, values, **attributes):
    group.createDimension(name, len(values))
    variable = group.createVariable(name, "f8", (name,))
    variable.setncatts(attributes)
    variable[:] = values


def test_netcdf_marks_missing_values_in_many_ways(ridg, tmp_path):
    # The type, the stored value in the middle, and the attributes.
    ways = [(kind, None, {}) for kind in ("i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8")] + [
        ("i1", -5, {"_FillValue": -5}), ("f4", 1e20, {"missing_value": np.float64(1e20)}),
        ("f8", -99.9, {"missing_value": np.float32(-99.9)}), ("f4", -9, {"missing_value": "-9"}),
        ("i2", 8, {"missing_value": np.int16([7, 8])}), ("f4", 9, {"valid_range": [0, 5]}),
        ("u1", 0, {"valid_min": np.uint8(1)}), ("i4", 6, {"valid_max": 5}),
        ("i1", -1, {"_Unsigned": "true", "valid_range": np.int8([0, -2])}),
        ("i2", 30, {"scale_factor": 0.5, "valid_range": [0.0, 10.0]})]
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        add_axis(file, "x", [0, 1, 2])
        for i, (kind, middle, attributes) in enumerate(ways):
            variable = file.createVariable(f"v{i}", kind, ("x",),
                                           fill_value=attributes.pop("_FillValue", None))
            variable.set_auto_maskandscale(False)
            variable[::2] = 4 / attributes.get("scale_factor", 1)
            if middle is not None:
                variable[1] = middle
            variable.setncatts(attributes)
    values, _ = look_up(ridg, ";".join(f"v{i} = a.nc:v{i}" for i in range(len(ways))),
                        ";".join(f"v{i}(2) + missing(v{i}(1))" for i in range(len(ways))))
    assert values == [5] * len(ways)


def test_a_mark_of_packed_data_may_be_given_as_stored(ridg, tmp_path):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        add_axis(file, "x", [0, 1, 2])
        variable = file.createVariable("v", "i2", ("x",))
        variable[:] = [400, -32768, 410]
        variable.setncatts({"scale_factor": 0.01, "add_offset": 1.0})
    assert "nodata(-32768)" in look_up(ridg, "v = a.nc", "v(0)")[1]
    assert look_up(ridg, "v = a.nc nodata(-32768)", "v(0) + missing(v(1))")[0] == [6]


def test_a_packed_grid_keeps_the_projection_beside_it(ridg, tmp_path):
    """UTM has x = 500 km on its zone's meridian."""
    (tmp_path / "a.asc.gz").write_bytes(gzip.compress(
        b"ncols 2\nnrows 2\nxllcenter 499000\nyllcenter -1000\ncellsize 2000\n1 3\n1 3\n"))
    system = osr.SpatialReference()
    system.ImportFromEPSG(32631)
    (tmp_path / "a.prj").write_text(system.ExportToWkt())
    values, _ = look_up(ridg, "f = a.asc.gz", "f(0, 0)", {"Mesh/Origin": "3, 0"})
    assert values == pytest.approx([2])


def test_netcdf_groups_axes_and_times(ridg, tmp_path):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        add_axis(file, "easting", [0, 1], axis="X")
        ocean = file.createGroup("ocean")
        add_axis(ocean, "northing", [2, 0], standard_name="projection_y_coordinate")
        ocean.createVariable("depth", "f4", ("easting", "northing"))[:] = [[20, 0], [21, 1]]
        for name, units, calendar in (("a", "hours since 1-1-1 00:00:0.0", "standard"),
                                      ("b", "days since 1990-01-01", "noleap")):
            times = netCDF4.date2num([netCDF4.num2date(day, "days since 2012-03-01", calendar)
                                      for day in (-1, 1)], units, calendar)
            add_axis(file, f"time_{name}", times, units=units, calendar=calendar)
            file.createVariable(name, "f8", (f"time_{name}",))[:] = [-86400, 86400]
    data = "d = a.nc:ocean/depth; a = a.nc:a; b = a.nc:b"
    values, warnings = look_up(ridg, data, "d(0.5, 1.5); a(60); b(60)",
                               {"Time stepping/Start date": "2012-03-01T00:01"})
    assert values == pytest.approx([15.5, 120, 120]) and not warnings
    assert "'time_a' counts 'hours'" in look_up(ridg, data, "0")[1]


def test_a_small_classic_file_is_read_unless_it_is_cut_short(ridg, tmp_path):
    path = tmp_path / "flow.tms"
    with netCDF4.Dataset(path, "w", format="NETCDF3_CLASSIC") as file:
        file.setncatts({"history": "x" * 1000, "starttime": 3600.0})
        file.createDimension("number_of_timesteps", 3)
        for name, values in (("time", [0, 10, 30]), ("flow", [1, 2, 6])):
            file.createVariable(name, "f8", ("number_of_timesteps",))[:] = values
    assert look_up(ridg, "f = flow.tms", "f(20)") == ([4], "")
    assert look_up(ridg, "f = flow.tms", "f(0)",
                   {"Time stepping/Start date": "1970-01-01 01:00:20"})[0] == [4]
    path.write_bytes(path.read_bytes()[:-3])
    assert "flow.tms: it ends before 'flow' does" in refusal(ridg, "f = flow.tms")


def write_raster(path, values, transform, code, driver="GTiff"):
    raster = gdal.GetDriverByName("MEM").Create("", *values.shape[::-1], 1, gdal.GDT_Float32)
    raster.SetGeoTransform(transform)
    raster.SetProjection(f"EPSG:{code}")
    raster.GetRasterBand(1).SetNoDataValue(-3.4e38)
    raster.GetRasterBand(1).WriteRaster(0, 0, *values.shape[::-1], values.astype("f4").tobytes())
    gdal.GetDriverByName(driver).CreateCopy(str(path), raster)


@pytest.mark.parametrize("name, driver", [("a.tif", "GTiff"), ("a.flt", "EHdr")])
def test_rasters_are_read_through_gdal(ridg, tmp_path, name, driver):
    write_raster(tmp_path / name, np.array([[1, 2, -3.4e38], [3, 4, 5]]),
                 (100, 10, 0, 60, 0, -5), 32654, driver)
    assert look_up(ridg, f"f = {name}", "f(107.5, 52.5); f(115, 57.5); missing(f(125, 57))",
                   ranks=2) == ([3.25, 2, 1], "")
    assert "Give the number of one" in refusal(ridg, f"f = {name}:2")
    ridg.environment["RIDG_GDAL"] = "libnone.so"
    assert "Install the package gdal-bin" in refusal(ridg, f"f = {name}")


def test_projected_and_geographic_rasters_lie_over_one_another(ridg, tmp_path):
    def transform(to, x, y):
        systems = [osr.SpatialReference(), osr.SpatialReference()]
        systems[0].ImportFromProj4("+proj=aeqd +lon_0=139.4 +lat_0=42.1 +datum=WGS84")
        systems[1].ImportFromEPSG(to)
        systems[1].SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
        return osr.CoordinateTransformation(*systems).TransformPoint(x, y)[:2]

    east, north = transform(32654, 30000, -20000)
    ramp = np.add.outer(100 * np.arange(20), np.arange(20))
    write_raster(tmp_path / "fine.tif", ramp, (east - 1050, 100, 0, north + 750, 0, -100), 32654)
    write_raster(tmp_path / "wide.tif", ramp, (137.9, 0.2, 0, 44.1, 0, -0.2), 4326)
    longitude, latitude = transform(4326, -80000, 50000)
    values, _ = look_up(ridg, "f = overlay(fine.tif, wide.tif)", "f(30000, -20000); f(-8e4, 5e4)",
                        {"Mesh/Origin": "139.4, 42.1"}, ranks=2)
    assert values == pytest.approx([710, 500 * (44 - latitude) + 5 * (longitude - 138)], abs=1e-4)


def test_a_netcdf_grid_mapping_in_kilometres_is_placed(ridg, tmp_path):
    """On the central meridian, the northing is the length of its arc: 110,574 m in a degree."""
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        for name, points in (("x", [400, 600]), ("y", [0, 200])):
            add_axis(file, name, points, units="km", standard_name=f"projection_{name}_coordinate")
        file.createVariable("crs", "i4").setncatts({
            "grid_mapping_name": "transverse_mercator", "longitude_of_central_meridian": 9.0,
            "latitude_of_projection_origin": 0.0, "scale_factor_at_central_meridian": 1.0,
            "false_easting": 500.0, "false_northing": 0.0, "semi_major_axis": 6378137.0,
            "inverse_flattening": 298.257223563})
        variable = file.createVariable("v", "f8", ("y", "x"))
        variable.grid_mapping = "crs"
        variable[:] = [[400, 600], [600, 800]]
    values, _ = look_up(ridg, "f = a.nc", "f(0, 0); f(0, 2000)", {"Mesh/Origin": "9, 1"})
    assert values == pytest.approx([610.574, 612.574], abs=2e-3)


@pytest.mark.parametrize("kind, endian", [(1, "big"), (5, "little"), (3, "big")])
def test_segy_models(ridg, tmp_path, kind, endian):
    def write(headers):
        spec = segyio.spec()
        spec.format, spec.endian, spec.tracecount = kind, endian, len(headers)
        spec.samples = 12.5 * np.arange(4)
        with segyio.create(str(tmp_path / "a.sgy"), spec) as file:
            for i, header in enumerate(headers):
                file.header[i] = header
                file.trace[i] = (1500 + 100 * i + 2 * np.arange(4)).astype(file.dtype)

    field = segyio.TraceField
    write([{field.CDP_X: 250 * i, field.SourceGroupScalar: -10} for i in range(4)])
    assert look_up(ridg, "f = a.sgy", "f(37.5, 18.75)") == ([1653], "")
    write([{field.INLINE_3D: 7 + i // 3, field.CROSSLINE_3D: 20 + i % 3} for i in range(6)])
    values, warnings = look_up(ridg, "f = a.sgy", "f(8, 21, 25)")
    assert values == [1904] and "extent(" in warnings
    assert look_up(ridg, "f = a.sgy extent(0, 1, 0, 4, 0, -2)", "f(1, 2, -2)") == ([1906], "")
    ridg.environment["RIDG_SEGYIO"] = "libnone.so"
    assert "Install the package libsegyio1" in refusal(ridg, "f = a.sgy")


def test_arrays_and_packed_files(ridg, tmp_path):
    array = np.arange(24).reshape(2, 3, 4)
    kinds = {"a": array.astype(">f8"), "b": np.asfortranarray(array), "c": array.astype("f2")}
    for name, values in kinds.items():
        np.save(tmp_path / f"{name}.npy", values)
    packed = gzip.compress(b"t,q\n0,1\n2,5\n")
    (tmp_path / "t.csv.gz").write_bytes(packed)
    data = "".join(f"{name} = {name}.npy extent(0, 3, 0, 2, 0, 1);" for name in kinds)
    assert look_up(ridg, data + "d = t.csv.gz:q", "a(3, 1, 1); b(3, 1, 1); c(3, 1, 1); d(1)") == (
        [19, 19, 19, 3], "")
    assert "as in extent(0, 3, 0, 2, 0, 1)" in refusal(ridg, "f = a.npy")
    (tmp_path / "t.csv.gz").write_bytes(packed[:-12] + packed[-8:])
    assert "cut short" in refusal(ridg, "f = t.csv.gz")
    (tmp_path / "raw").write_bytes(np.full(500, 1500, "f4").tobytes())
    assert "a binary file of an unknown format" in refusal(ridg, "f = raw", ranks=2)
    os.truncate(tmp_path / "raw", 1 << 40)
    assert "larger than 512 MiB" in refusal(ridg, "f = raw")


def test_the_ranks_of_a_machine_map_one_copy(ridg, tmp_path):
    np.save(tmp_path / "a.npy", np.ones(1 << 18))
    words = ridg.command("advection_1d", {
        "Data": "f = a.npy extent(-1, 1)", "Initial condition/Expression": "f(x)",
        "Exact solution/Type": "none", "Time stepping/End time": 1e7}, tmp_path / "out", ranks=2)
    with subprocess.Popen(words, cwd=tmp_path, env=ridg.environment) as process:
        while process.poll() is None and not (tmp_path / "out/history.csv").exists():
            time.sleep(0.05)
        with open(f"/proc/{process.pid}/task/{process.pid}/children") as file:
            maps = [open(f"/proc/{rank}/maps").readlines() for rank in file.read().split()]
        process.terminate()
    inodes = [line.split()[4] for lines in maps for line in lines if "ridg-data" in line]
    assert len(inodes) == 2 and inodes[0] == inodes[1]


def test_a_run_that_blows_up_keeps_its_rows(ridg):
    result = ridg("advection_1d", {"Time stepping/CFL": 5, "Time stepping/End time": 200,
                                   "Output/Frames": 0, "Output/History interval": 1,
                                   "Output/Probes": 0}, status=1, ranks=2)
    assert "step 16:" in result.err
    for name in ("history.csv", "probes.csv"):
        assert [int(row["step"]) for row in read_csv(result.directory / name)] == list(range(16))
