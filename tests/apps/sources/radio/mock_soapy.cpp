/* A SoapySDR module whose devices have the habits of the real drivers of those names. It touches no
 * USB and no network. A test steers it as mock_bus.h says, with a Pluto's USB address for the port.
 * Each gain element that is set goes to `calls`. */
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>
#include <SoapySDR/Time.hpp>
#include <chrono>
#include <cmath>
#include <mutex>
#include <stdexcept>
#include <thread>

extern "C" {
#include "tests/apps/sources/radio/mock_bus.h"
#include "tests/apps/sources/radio/mock_chips.h"
#include "tests/apps/sources/radio/mock_front_end.h"
}

/* NOLINTBEGIN(cert-err58-cpp): a module registers its drivers from static objects. */
namespace
{

using SoapySDR::Kwargs;
using SoapySDR::KwargsList;
using SoapySDR::Range;
using SoapySDR::RangeList;
using Gains = std::map<std::string, double>;

constexpr double rate_hz = 250e3;
constexpr size_t read_samples = 5000;

struct Model {
    std::string key;
    std::vector<std::pair<std::string, Range>> elements;
    RangeList reach;
    double (*gain_db)(Gains &); /* what the elements truly amount to */
    bool has_stamps;
    bool stays_tuned_low; /* and reads that back, though its range says otherwise */
};

/* An RSP1A, with the reduction of each state of its LNA at 406 MHz. */
double sdrplay_db(Gains &gains)
{
    static const double lna_db[] = {0, 6, 12, 18, 20, 26, 32, 38, 57, 62};
    return 79 - gains["IFGR"] - lna_db[static_cast<size_t>(gains["RFGR"])];
}

double hackrf_db(Gains &gains)
{
    return 8 * std::floor(gains["LNA"] / 8) + 2 * std::floor(gains["VGA"] / 2) + gains["AMP"];
}

double airspy_db(Gains &gains)
{
    return mock_r82xx_gain_db(static_cast<unsigned>(gains["LNA"]),
                              static_cast<unsigned>(gains["MIX"])) +
           3.5 * (gains["VGA"] - 12);
}

double plain_db(Gains &gains)
{
    return gains["PGA"];
}

const Model sdrplay = {
    "SDRplay", {{"IFGR", {20, 59}}, {"RFGR", {0, 9}}}, {{1e3, 2e9}}, sdrplay_db, false, false};
const Model hackrf = {"HackRF",      {{"LNA", {0, 40}}, {"AMP", {0, 14}}, {"VGA", {0, 62}}},
                      {{0, 7.25e9}}, hackrf_db,
                      false,         false};
const Model airspy = {"Airspy",        {{"LNA", {0, 15}}, {"MIX", {0, 15}}, {"VGA", {0, 15}}},
                      {{24e6, 1.8e9}}, airspy_db,
                      false,           false};
const Model airspy_hf = {"AirspyHF", {}, {{9e3, 31e6}, {60e6, 260e6}}, plain_db, false, false};
const Model pluto = {"PlutoSDR", {{"PGA", {0, 73}}}, {{70e6, 6e9}}, plain_db, false, false};
const Model bladerf = {"bladeRF", {{"PGA", {0, 60}}}, {{237.5e6, 3.8e9}}, plain_db, true, false};
const Model untunable = {"Untunable", {}, {{1e6, 2e9}}, plain_db, false, true};

class Device : public SoapySDR::Device
{
  public:
    Device(const Model &model, std::string port)
        : model(model), port(std::move(port)), front_end(mock_front_end_create(rate_hz, 0))
    {
        mock_log("open %s", this->port.c_str());
    }
    ~Device() override
    {
        mock_front_end_destroy(front_end);
    }
    std::string getDriverKey() const override
    {
        return model.key;
    }
    std::vector<std::string> listGains(int, size_t) const override
    {
        std::vector<std::string> names;
        for (const auto &element : model.elements) {
            names.push_back(element.first);
        }
        return names;
    }
    Range getGainRange(int, size_t, const std::string &name) const override
    {
        return std::map<std::string, Range>(model.elements.begin(), model.elements.end()).at(name);
    }
    void setGain(int direction, size_t channel, const std::string &name, double value) override
    {
        const Range range = getGainRange(direction, channel, name);
        if (value < range.minimum() || value > range.maximum()) {
            throw std::runtime_error(name + " is out of range");
        }
        const std::lock_guard<std::mutex> lock(mutex);
        gains[name] = value;
        mock_log("%s %g", name.c_str(), value);
    }
    double getGain(int, size_t, const std::string &name) const override
    {
        const std::lock_guard<std::mutex> lock(mutex);
        return gains[name];
    }
    std::vector<std::string> listFrequencies(int, size_t) const override
    {
        return {"RF"};
    }
    RangeList getFrequencyRange(int, size_t, const std::string &) const override
    {
        return model.reach;
    }
    void setFrequency(int, size_t, const std::string &, double asked_hz, const Kwargs &) override
    {
        center_hz = model.stays_tuned_low ? 200e6 : asked_hz;
    }
    double getFrequency(int, size_t, const std::string &) const override
    {
        return center_hz;
    }
    std::vector<double> listSampleRates(int, size_t) const override
    {
        return {rate_hz};
    }
    double getSampleRate(int, size_t) const override
    {
        return rate_hz;
    }
    SoapySDR::Stream *setupStream(int, const std::string &, const std::vector<size_t> &,
                                  const Kwargs &) override
    {
        began = std::chrono::steady_clock::now();
        return reinterpret_cast<SoapySDR::Stream *>(this);
    }
    int readStream(SoapySDR::Stream *, void *const *buffers, size_t, int &flags, long long &time_ns,
                   long) override
    {
        if (mock_state_is(port.c_str(), "")) {
            return SOAPY_SDR_TIMEOUT; /* at once, as an unplugged Pluto's does */
        }
        const size_t lost = mock_front_end_lose(front_end);
        if (lost > 0) {
            ticks += static_cast<long long>(lost);
            return SOAPY_SDR_OVERFLOW;
        }
        flags = model.has_stamps ? SOAPY_SDR_HAS_TIME : 0;
        time_ns = SoapySDR::ticksToTimeNs(ticks, rate_hz);
        mock_front_end_read(front_end, static_cast<float *>(buffers[0]), read_samples, gain_db());
        ticks += static_cast<long long>(read_samples);
        std::this_thread::sleep_until(
            began + std::chrono::nanoseconds(SoapySDR::ticksToTimeNs(ticks, rate_hz)));
        return static_cast<int>(read_samples);
    }

  private:
    double gain_db() const
    {
        const std::lock_guard<std::mutex> lock(mutex);
        return model.gain_db(gains);
    }

    const Model &model;
    const std::string port;
    mock_front_end *const front_end;
    mutable std::mutex mutex;
    mutable Gains gains;
    double center_hz = 0;
    long long ticks = 0;
    std::chrono::steady_clock::time_point began;
};

KwargsList find_one(const Kwargs &)
{
    return {Kwargs()};
}

template <const Model *model> SoapySDR::Device *make_one(const Kwargs &)
{
    return new Device(*model, "1");
}

bool admits(const Kwargs &arguments, const std::string &key, const std::string &value)
{
    return arguments.count(key) == 0 || arguments.at(key) == value;
}

/* The first list that has anything in it is kept for as long as the module is loaded. */
KwargsList plutos;

KwargsList find_plutos(const Kwargs &arguments)
{
    mock_dongle plugged[MOCK_MAX_DONGLES];
    const size_t count = plutos.empty() ? mock_list(plugged) : 0;
    for (size_t i = 0; i < count; i++) {
        const std::string uri = std::string("usb:") + plugged[i].port;
        if (admits(arguments, "uri", uri) && admits(arguments, "serial", plugged[i].serial)) {
            plutos.push_back({{"uri", uri}, {"serial", plugged[i].serial}});
        }
    }
    return plutos;
}

SoapySDR::Device *make_pluto(const Kwargs &arguments)
{
    mock_dongle plugged[MOCK_MAX_DONGLES];
    const std::string uri = arguments.count("uri") != 0 ? arguments.at("uri") : "usb:none";
    const std::string port =
        uri == "usb:" && mock_list(plugged) == 1 ? plugged[0].port : uri.substr(4);
    if (mock_state_is(port.c_str(), "")) {
        throw std::runtime_error("no device context found");
    }
    return new Device(pluto, port);
}

const SoapySDR::Registry registries[] = {
    {"sdrplay", find_one, make_one<&sdrplay>, SOAPY_SDR_ABI_VERSION},
    {"hackrf", find_one, make_one<&hackrf>, SOAPY_SDR_ABI_VERSION},
    {"airspy", find_one, make_one<&airspy>, SOAPY_SDR_ABI_VERSION},
    {"airspyhf", find_one, make_one<&airspy_hf>, SOAPY_SDR_ABI_VERSION},
    {"bladerf", find_one, make_one<&bladerf>, SOAPY_SDR_ABI_VERSION},
    {"untunable", find_one, make_one<&untunable>, SOAPY_SDR_ABI_VERSION},
    {"plutosdr", find_plutos, make_pluto, SOAPY_SDR_ABI_VERSION},
};

} // namespace
/* NOLINTEND(cert-err58-cpp) */
