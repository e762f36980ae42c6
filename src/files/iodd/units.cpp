#include "files/iodd/units.hpp"

#include <array>

#include "base/core/text.hpp"

namespace crevisim::iodd {
namespace {

struct UnitRun {
  unsigned first_code = 0;
  std::string_view symbols;
};

// The codes are those of the IO-Link Community's standard unit definitions.
constexpr auto unit_runs = std::to_array<UnitRun>({
    {1000, "K,degC,degF,degR,rad,deg"},
    {1009, "rev,m,km,cm,mm,um,nm"},
    {1018, "ft,in,yd"},
    {1023, "m2,km2,cm2,dm2,mm2"},
    {1034, "m3,dm3,cm3,mm3,L,cl,ml,hl,in3,ft3"},
    {1048, "gal"},
    {1054, "s,ks,ms,us,min,h,d,m/s,mm/s,m/h,km/h,knot,in/s,ft/s,yd/s,in/min,ft/min"},
    {1076, "m/s2,Hz,THz,GHz,MHz,kHz,/s,/min,r/s,rpm,rad/s,/s2,kg,g,mg,Mg,t,oz,lb"},
    {1097, "kg/m3,Mg/m3,kg/dm3,g/cm3,g/m3,t/m3,kg/L,g/ml,g/L"},
    {1120, "N,MN,kN,mN"},
    {1126, "Nm,MNm,kNm,mNm,Pa,GPa,MPa,kPa,mPa,uPa,hPa,bar,mbar,torr,atm,psi,psia,psig,gf/cm2,kgf/cm2,inH2O"},
    {1149, "mmH2O"},
    {1155, "inHg,inHg (0 degC),mmHg,mmHg (0 degC),Pas"},
    {1167, "J"},
    {1171, "GJ,MJ,kJ,mJ,Wh"},
    {1178, "MWh,kWh"},
    {1186, "W,TW,GW,MW,kW,mW,uW"},
    {1209, "A,kA,mA,uA,nA"},
    {1240, "V,MV,kV,mV,uV,F,mF,uF,nF,pF"},
    {1262, "T,mT,uT"},
    {1281, "ohm,Gohm,Mohm,kohm,mohm,uohm,S,kS,mS,uS"},
    {1299, "S/m,MS/m,kS/m,mS/cm"},
    {1308, "W/m2,lm"},
    {1314, "lx"},
    {1318, "g/s,g/min,g/h,g/d,kg/s,kg/min,kg/h,kg/d,t/s,t/min,t/h"},
    {1342, "%"},
    {1347, "m3/s,m3/min,m3/h,m3/d,L/s,L/min,L/h,L/d"},
    {1356, "ft3/s,ft3/min,ft3/h,ft3/d,ft3/min std.,ft3/h std.,gal/s,gal/min,gal/h,gal/d"},
    {1383, "dB"},
    {1422, "pH,ppm,ppb"},
    {1511, "cm3/s,cm3/min,cm3/h"},
    {1551, "S/cm,uS/cm,mS/m,uS/m"},
    {1558, "mg/L,ug/L"},
    {1562, "%vol,ml/min"},
    {1573, "m3 normal,L normal,m3 std.,L std.,ml/s,ml/h"},
    {1588,
     "m3/s normal,m3/min normal,m3/h normal,m3/d normal,L/s normal,L/min normal,L/h normal,L/d normal,m3/s std.,m3/min "
     "std.,m3/h std.,m3/d std.,L/s std.,L/min std.,L/h std.,L/d std."},
    {1658, "g,mg"},
    {1661, "B,kB,MB"},
    {1689, "dBm"},
    {1691, "deg/s,deg/s2"},
    {1698, "um/m,mV/V"},
    {1702, "mm/s2"},
    {1997, ""},
});

}  // namespace

std::optional<std::string_view> unit_with_code(unsigned code) {
  for (const auto& [first, text] : unit_runs) {
    if (code < first) break;
    if (const auto symbols = split(text, ','); code - first < symbols.size()) return symbols[code - first];
  }
  return std::nullopt;
}

}  // namespace crevisim::iodd
