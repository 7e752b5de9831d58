"""Holds the decoder against other people's vectors, field by field. docs/decode.md explains each
difference. The vectors are not part of the project, so these tests skip without them."""

import csv
import json
import os
import re
import unittest
from pathlib import Path

from program import records, run

VECTORS = Path(os.environ["RX406_SHARED"]) / "vectors"

# Keys of the FGB kit that T.001 does not define.
NATIONAL_KEYS = {"aircraftCallsign", "uSManufacturerId", "uSSequenceNumber", "uSModelId",
                 "uSRunNumber", "uSNationalUse"}

# What the kit reads from bits 107 to 112 when bits 113 to 144 are filler.
UNVERIFIED_KEYS = {"encodedPositionSource", "homing121_5MHz", "additionalDataFlag", "rlsProviderId",
                   "rlmCapabilityType1Auto", "rlmCapabilityType2Manual", "rlmReceivedType1Auto",
                   "rlmReceivedType2Manual"}

# Every other difference, as the kit's keys that disagree.
POSITION = {"latitude", "longitude"}
IMPOSSIBLE = POSITION | {"coarsePositionLongitude"}
DIFFERENCES = {
    # The kit reads RLS offsets one bit early: A3.3.7.2 c and d.
    "8E0D0990014710021963C85C7009F5": {"latitude"},
    "8F4DCBC01ACD004BB10D4E79C4DD86": POSITION,
    "8F7D8990010A411011A1487069224E": POSITION,
    "96ED09900149D4D467EE0851A3B2E8": POSITION,
    # It takes offsets from filler: section 3.2.
    "8F7D499000CA41114C2688FFFFFFFF": POSITION,
    # It gives impossible positions: A3.3.5.3, A3.3.6.2 and A3.3.7.1.
    "061B0200007FDFFF8012F700000000": IMPOSSIBLE | {"coarsePositionLatitude"},
    "96FD4D5C73518C1AE5FD6700000000": IMPOSSIBLE,
    "A0234BF8A7335D0AFABB0000000000": IMPOSSIBLE,
    # The same, and it keeps bits after the end of a short message: section 3.2.
    "06AC7936F8063800174DF8FFFFFFFF": IMPOSSIBLE | {"hexData"},
    "19CE001BC7A27A7CB48FB2FFFFFFFF": IMPOSSIBLE | {"hexData"},
    "4E86A407E200052A42ECF080000000": {"hexData"},
    # Its position source is not bit 107, and it calls the position national use: A3.3.4.3.
    "E0DDAE599508268E4C05E054651307": {"encodedPositionSource", "nationalUse"},
    "E15C1F3EEA75468BA6ECE05C701EB0": {"encodedPositionSource", "nationalUse"},
    "E29325ACB12E938B671E0FE0FF0F61": {"encodedPositionSource", "nationalUse"},
    "D9D4EB28140AA6893F16A2C67282EC": {"nationalUse"},
    "E0DDADC0AAAB468B0074F200000000": {"nationalUse"},
    "E593263A319E728AE2CA4700000000": {"nationalUse"},
    # Location codes 0000 and 0001 are spare: Table A2-B.
    "07100300007FDFF9D62F3700000000": {"protocolType"},
    "3EE10FCDF754A48": {"protocolType"},
    "80000000000980321FED75B1AA2F63": {"protocolType"},
    # National user, and the code kept for SGBs, have no location form: A3.3.4.1, Table A2-A.
    "D6E9C0321FDFE6625D2C7FFFFF5DF2": {"messageType"},
    "DF7A00000000000885F06FE0FF0146": {"messageType"},
    # A spare serial type has no serial number: A2.5.
    "5F7770000000000645664000000000": {"serialNumber", "nationalUse"},
    # T.001 sets no rule for these bits: A2.7.
    "4DB10C3C5209A820AEE84000000000": {"orbitography4Bits"},
}


def decode(text):
    return records(run("decode", "--json", "--table", text).stdout)[0]


class Decoded:
    """Our record, in the terms of the AMSA kits. Each method is named after a kit's key."""

    def __init__(self, text):
        self.record = decode(text)

    def __getitem__(self, key):
        return self.record[key]

    def row(self, *labels):
        rows = (row for row in self["table"] if row["field"] in labels)
        return next(rows, {"bits": None, "meaning": ""})

    def bits(self, first, last):
        rows = [row for row in self["table"] if row["first_bit"] is not None]
        start = rows[0]["first_bit"]
        return "".join(row["bits"] for row in rows)[first - start:last - start + 1]

    def coarse(self, label):
        found = re.fullmatch(r"([\d.]+) ([NSEW])", self.row(label)["meaning"])
        return found and float(found[1]) * (-1 if found[2] in "SW" else 1)

    def offset(self, label):
        found = re.fullmatch(r"([+-])(\d+) minutes (\d+) seconds", self.row(label)["meaning"])
        return found and (int(found[2]) / 60 + int(found[3]) / 3600) * int(found[1] + "1")


def message_type(ours):
    family = {"standard_location": "Standard Location", "ship_security": "Standard Location",
              "national_location": "National Location"}.get(ours["protocol"])
    if ours["protocol"] == "rls_location":
        return "Return Link Service Location"
    if ours.bits(26, 26) == "1":
        family = "User Location" if "user-location" in ours["protocol_name"] else "User"
    form = {"id": "Format - Unknown", "long": "Long", "short": "Short"}[ours["format"]]
    return f"{family or 'Location'} ({form})"


def protocol_type(ours):
    if ours["protocol"] == "rls_location":
        return "Return Link Service"
    if ours["test_coded"]:
        return "Test"
    if ours["protocol"] == "national_location":
        return {"PLB": "Personal (PLB)"}.get(ours["beacon_type"], ours["beacon_type"])
    names = {"ship security": "Ship Security MMSI", "with MMSI": "Maritime MMSI",
             "aircraft address": "Aircraft Address", "aircraft operator": "Aircraft Operator",
             "serial number": f"{ours['beacon_type']} - Serial", "Spare location protocol": "Spare"}
    return next(name for end, name in names.items() if ours["protocol_name"].endswith(end))


def beacon_type(ours):
    if ours["protocol"] == "rls_location":
        return ours["beacon_type"] or "Test"
    return {"ELT with serial number": "Aviation", "ELT with aircraft address": "Aircraft Address",
            "ELT with aircraft operator": "Aircraft Operator", "PLB": "Personal",
            "float-free EPIRB": "Maritime (Float Free)", "spare beacon type": "Spare",
            "non-float-free EPIRB": "Maritime (Non-Float Free)",
            }[ours["protocol_name"].split(", ")[1]]


def nature_of_distress(ours):
    bits = ours.row("Nature of distress")["bits"]
    if bits is None:
        national = ours["fields"]["national_use_2"]
        return "Default(0000)" if national == "0000" else national
    if ours["beacon_type"] != "EPIRB":
        return bits
    words = ours["emergency"].replace(" or ", "/").capitalize() if ours["emergency"] else "spare"
    return f"Maritime Emergency Codes({words}) {bits}"


def raw_fields(ours):
    """The kit has one key for several of our fields."""
    return set(ours["fields"].values())


def mmsi_tail(ours):
    return ours["mmsi"] and ours["mmsi"][3:]


def rls(key):
    return lambda ours: ours["rls"][key]


def emergency_has(words):
    return lambda ours: words in (ours["emergency"] or "").split(", ")


FGB_KEYS = {
    "messageType":
    message_type,
    "hexData":
    lambda ours: ours["hex"] or "Unknown",
    "hexId":
    lambda ours: ours["hex_id"],
    "countryCode":
    lambda ours: ours["country_code"],
    "protocolType":
    protocol_type,
    "userProtocolType":
    lambda ours: {
        "aviation_user": "Aviation",
        "maritime_user": "Maritime",
        "serial_user": "Serial",
        "national_user": "National User",
        "orbitography": "Orbitography",
        "test_user": "Test",
        "radio_call_sign_user": "Radio Call Sign",
        None: "Spare"
    }[ours["protocol"]],
    "beaconType":
    beacon_type,
    "shipSecurityMmsi":
    mmsi_tail,
    "shipMmsi":
    mmsi_tail,
    "shipMmsiLast6Digits":
    mmsi_tail,
    "rlsMmsiLast6Digits":
    mmsi_tail,
    "radioCallsign":
    lambda ours: ours["call_sign"],
    "specificBeaconNumber":
    lambda ours: ours["beacon_number"],
    "specificEltNumber":
    lambda ours: ours["beacon_number"],
    "additionalEltNumbers":
    lambda ours: ours["beacon_number"],
    "cSTypeApproval":
    lambda ours: ours["tac"],
    "cSTypeApprovalNumber":
    lambda ours: ours["tac"],
    "cSCertNumberPresent":
    lambda ours: ours["tac"] is not None,
    "rlsTacNumber":
    lambda ours: f"T{ours['tac']}" if ours["test_coded"] else ours["tac"],
    "beaconSerialNumber":
    lambda ours: ours["serial_number"],
    "serialNumber":
    lambda ours: ours["serial_number"],
    "rlsId":
    lambda ours: ours["serial_number"],
    "aircraft24BitAddressHex":
    lambda ours: ours["aircraft_address"],
    "aircraft24BitAddressOctal":
    lambda ours: re.search(r"octal 0*(\d+)",
                           ours.row("Aircraft address")["meaning"])[1],
    "aircraftOperator":
    lambda ours: ours["aircraft_operator"],
    "aircraftSerialNumber":
    lambda ours: ours["operator_serial_number"],
    "aircraftRegistrationMarking":
    lambda ours: ours["aircraft_registration"],
    "fixedBits":
    lambda ours: ours.row("Fixed")["bits"] +
    ("" if ours.row("Fixed")["meaning"] == "OK" else " (Non-Spec)"),
    "errorCorrectingCode1":
    lambda ours: ours.row("BCH-1")["bits"],
    "errorCorrectingCode2":
    lambda ours: ours.row("BCH-2")["bits"],
    "bch2":
    lambda ours: ours.row("BCH-2")["bits"],
    "pdf2":
    lambda ours: ours.bits(113, 132),
    "idPosition":
    lambda ours: ours["fields"]["identification_data"],
    "supplementaryData":
    lambda ours: ours["fields"]["non_protected_data"],
    "isLongMessageDefault":
    lambda ours: not ours["complete"],
    "nationalUse":
    raw_fields,
    "orbitographyData":
    lambda ours: ours["fields"]["orbitography_data"],
    "orbitographyId":
    lambda ours: ours.row("Orbitography data")["meaning"].split('"')[1],
    "orbitography4Bits":
    lambda ours: ours["fields"]["orbitography_data"][-4:],
    "additionalDataFlag":
    lambda ours: {
        "long1": "POSITION DATA",
        "long0": "NATIONAL USE",
        "short1": "FIXED VALUE",
        "short0": "0 (Non-Spec)"
    }.get(f"{ours['format']}{ours.row('Additional data flag')['bits']}"),
    "encodedPositionSource":
    lambda ours: ours["position_source"] and ours["position_source"].upper(),
    "homing121_5MHz":
    lambda ours: ours["homing"] and ours["homing"] == "121_5_mhz",
    "auxiliaryRadioLocatingDevice":
    lambda ours: {
        "121_5_mhz": "121.5 MHz",
        "sart": "Maritime 9GHz SART",
        "none": "None",
        "other": "Other device(s)"
    }.get(ours["homing"]),
    "coarsePositionLatitude":
    lambda ours: ours.coarse("Coarse latitude"),
    "coarsePositionLongitude":
    lambda ours: ours.coarse("Coarse longitude"),
    "offsetPositionLatitudeDiff":
    lambda ours: ours.offset("Latitude offset"),
    "offsetPositionLongitudeDiff":
    lambda ours: ours.offset("Longitude offset"),
    "latitude":
    lambda ours: ours["latitude"],
    "longitude":
    lambda ours: ours["longitude"],
    "emergencyCodePresent":
    lambda ours: ours.row("Nature of distress")["bits"] is not None,
    "activationType":
    lambda ours: {
        "manual_only": "Manual Activation Only",
        "manual_or_automatic": "Automatic and Manual"
    }.get(ours["activation"]),
    "natureOfDistress":
    nature_of_distress,
    "fireFlag":
    emergency_has("fire"),
    "medicalHelpFlag":
    emergency_has("medical help required"),
    "disabled":
    emergency_has("disabled"),
    "rlmCapabilityType1Auto":
    rls("type1_accepted"),
    "rlmCapabilityType2Manual":
    rls("type2_accepted"),
    "rlmReceivedType1Auto":
    rls("type1_received"),
    "rlmReceivedType2Manual":
    rls("type2_received"),
    "rlsProviderId":
    rls("provider"),
}


def band(low, high):
    return {"min.value": low, "max.value": high}


def dop(text):
    bounds = [int(number) for number in re.findall(r"\d+", text)]
    return band(*([0] + bounds)[-2:])


def sgb_view(ours):
    """Our record as the SGB kit would flatten it."""
    view = {
        "countryCode": ours["country_code"], "tac": ours["tac"],
        "serialNumber": ours["serial_number"], "serialNo": ours["serial_number"],
        "testProtocolFlag": ours["test_coded"], "testProtocolMessage": ours["test_coded"],
        "beacon23HexId": ours["hex_id"], "beacon15HexId": ours["hex_id_15"],
        "vesselId": {
            "vesselIdType": {
                "mmsi": "MMSI", "call_sign": "RADIO_CALL_SIGN",
                "aircraft_registration": "AIRCRAFT_REGISTRATION_MARKING",
                "aircraft_address": "AVIATION_24_BIT_ADDRESS",
                "aircraft_operator": "AIRCRAFT_OPERATOR_AND_SERIAL_NUMBER",
            }.get(ours["fields"]["vessel_id_type"]),
            "value": ours["call_sign"] or ours["aircraft_registration"],
            "addressHex": ours["aircraft_address"], "mmsi": ours["mmsi"],
            "epirbMmsi": ours["ais_mmsi"], "serialNumber": ours["operator_serial_number"],
            "aircraftOperatorDesignator": ours["aircraft_operator"],
        },
    }
    if ours["format"] != "id":
        view |= {
            "hasAtLeastOneEnabledHomingSignal": ours["homing"] == "active",
            "hasEnabledRls": ours["rls"]["enabled"],
            "encodedGnssPosition": {"lat": ours["latitude"], "lon": ours["longitude"]},
            "beaconType": {"ELT": "ELT_NOT_DT"}.get(ours["beacon_type"]),
            "rotatingField": {
                "rotatingFieldType": {0: "OBJECTIVE_REQUIREMENTS"}.get(ours["rotating_field"]),
                "elapsedTimeSinceActivationHours": ours["elapsed_h"],
                "timeSinceLastEncodedLocationMinutes": ours["position_age_min"],
                "altitudeEncodedLocationMetres": ours["altitude_m"],
                "dilutionPrecisionHdop": dop(ours["fields"]["hdop"]),
                "dilutionPrecisionVdop": dop(ours["fields"]["vdop"]),
                "activationMethod": {"manual": "MANUAL_ACTIVATION_BY_USER"}.get(ours["activation"]),
                "remainingBatteryCapacityPercent": band(ours["battery_min_percent"],
                                                        ours["battery_max_percent"]),
                "gnssStatus": {"3d": "LOCATION_3D"}.get(ours["gnss_fix"]),
            },
        }
    return flatten(view)


def flatten(tree, prefix=""):
    flat = {}
    for key, value in tree.items():
        flat |= flatten(value, f"{prefix}{key}.") if isinstance(value, dict) else {
            prefix + key: value
        }
    return flat


def agree(theirs, ours):
    if isinstance(ours, set):
        return theirs in ours
    if ours is None or isinstance(theirs, bool):
        return theirs is ours
    if isinstance(theirs, (int, float)):
        return re.fullmatch(r"[-\d.e]+", str(ours)) and abs(theirs - float(ours)) < 1e-5
    return theirs.strip() == str(ours)


@unittest.skipUnless(VECTORS.is_dir(), "needs ../shared")
class OutsideVectors(unittest.TestCase):
    maxDiff = None

    def test_amsa_fgb_kit(self):
        files = sorted((VECTORS / "amsa-fgb").glob("*.json"))
        self.assertGreater(len(files), 100)
        found = {}
        for file in files:
            ours = Decoded(file.stem)
            kit = json.loads(file.read_text())
            values = {key: FGB_KEYS[key](ours) for key in kit.keys() - NATIONAL_KEYS}
            keys = {key for key, value in values.items() if not agree(kit[key], value)}
            if kit.get("isLongMessageDefault"):
                keys -= {key for key in keys & UNVERIFIED_KEYS if values[key] is None}
            if "latitude" not in kit and ours["latitude"] is not None:
                keys.add("latitude")
            if keys:
                found[file.stem] = keys
        self.assertEqual(found, DIFFERENCES)

    def test_amsa_sgb_kit(self):
        with (VECTORS / "amsa-sgb" / "tests.csv").open() as table:
            rows = list(csv.DictReader(table))
        self.assertGreater(len(rows), 10)
        for row in rows:
            kit = flatten(json.loads((VECTORS / "amsa-sgb" / row["JSON"]).read_text()))
            ours = sgb_view(decode(row["HEX"]))
            if "vesselId.epirbMmsi" in kit:  # the maker's two digits are not in the message
                kit["vesselId.epirbMmsi"] = f"974??{kit['vesselId.epirbMmsi'] % 10000:04}"
            for key, value in kit.items():
                if key != "tacDescription" and not key.endswith(".exclusive"):
                    self.assertTrue(agree(value, ours[key]), (row["HEX"], key, value, ours[key]))

    def test_legal_messages_have_no_findings(self):
        with (VECTORS / "messages.tsv").open() as table:
            rows = list(csv.DictReader(table, delimiter="\t"))
        text = "".join(row["hex"] + "\n" for row in rows)
        decoded = records(run("decode", "--json", "-", stdin=text.encode()).stdout)
        self.assertEqual([record["hex_id"] for record in decoded], [row["hex_id"] for row in rows])
        for record in decoded:
            self.assertEqual(record["errors"] + record["warnings"], [])


if __name__ == "__main__":
    unittest.main()
