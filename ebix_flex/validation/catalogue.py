"""Every rule key, with its severity, its ENTSO-E reason code and what it means.

The keys are public. `ebix-flex explain` and docs/rules.md are made from this table.
"""

from dataclasses import dataclass
from typing import get_args

from ebix_flex.validation.findings import Finding, SeriesName, Severity


@dataclass(frozen=True)
class Rule:
    key: str
    group: str
    severity: Severity
    reason_code: str | None
    summary: str
    advice: str


RULES: dict[str, Rule] = {}


# The groups whose rules a market profile can make stricter or more lenient.
ADJUSTABLE = ("Identifiers", "ebIX profile", "Time series", "Schedules", "Market profile")


def finding(
    key: str, message: str, line: int | None = None, path: str | None = None, *, series: SeriesName | None = None
) -> Finding:
    rule = RULES[key]
    return Finding(
        rule=key,
        severity=rule.severity,
        message=message,
        line=line,
        path=path,
        reason_code=rule.reason_code,
        series=series,
    )


def _group(group: str, table: str) -> None:
    """Each entry is a line of key, severity and reason code, then the summary, then the advice."""
    for entry in table.strip().split("\n\n"):
        heading, summary, *advice = (line.strip() for line in entry.strip().splitlines())
        key, severity, code = heading.split()
        level = next(known for known in get_args(Severity) if known == severity)
        RULES[key] = Rule(key, group, level, None if code == "-" else code, summary, " ".join(advice))


_group(
    "Reading",
    """
    file.unreadable error -
    A file or folder cannot be read.
    Check its name and permissions. The other files are still validated, and the exit status is 2.

    xml.empty error A94
    The document is empty.
    Check the step that wrote the file.

    xml.malformed error A94
    The document is not well-formed XML.
    Nothing else can be checked until this is fixed. Write XML with a library, not by joining text.

    xml.encoding error A94
    The bytes do not fit the declared encoding.
    Save the file as UTF-8, or declare the encoding that it really has.

    xml.entity error A94
    The document declares or uses entities, or declares attribute defaults.
    Write the values out. A DOCTYPE that only names an external DTD is accepted, and never fetched.

    xml.too-large error A94
    The document is larger than the size limit.
    Split it, or raise the limit (50 MB unless configured).

    xml.too-deep error A94
    Elements are nested deeper than the depth limit.
    Flatten the document, or raise the limit (100 levels unless configured).

    json.invalid error A94
    JSON input does not describe a document.
    Convert a valid document to JSON to see the form.

    model.unknown error A94
    There is no model for this kind or version of document.
    It can be validated, signed and sent, but not parsed or converted.

    model.unexpected error A94
    The document is of another kind than the caller expected.
    Check which file was passed.

    model.loss error A94
    The document holds something that the model or the target version has no place for.
    Nothing is dropped silently. Remove the content, or choose a version that has it.
    """,
)

_group(
    "Schema",
    """
    schema.unknown error A94
    No schema is known for the root element and its namespace.
    Correct the namespace, or supply the XSD package with --schemas or EBIX_FLEX_SCHEMAS.

    schema.unusable error A94
    The schema for this document was found but cannot be loaded.
    Supply the whole package, with the files that it imports.

    schema.element-missing error A69
    A mandatory element is missing.
    Add it at the place that the message names.

    schema.element-unexpected error A94
    An element is not allowed at this place.
    Check its spelling, its namespace and the document's version.

    schema.element-order error A94
    An element is out of order.
    The schema fixes the order of elements. Move it as the message says.

    schema.element-repeated error A94
    An element occurs more often than allowed.
    Remove the extra ones.

    schema.attribute-missing error A69
    A mandatory attribute is missing.
    Add it.

    schema.attribute-unexpected error A94
    An attribute is not allowed on this element.
    Check its spelling, or remove it.

    schema.code error A94
    A code is not in its list.
    Use a listed code; they are case-sensitive. A market profile can add national codes.

    schema.length error A94
    A value is too long or too short.
    In ENTSO-E documents, spaces and line breaks around a value count as part of it.

    schema.value error A94
    A value has the wrong form or is out of range.
    Write it like the example in the message.

    schema.content error A94
    The content breaks the schema in another way.
    The message gives the schema's own objection.
    """,
)

_group(
    "Identifiers",
    """
    id.eic error 999
    An EIC has the wrong length, characters or check character.
    Copy the code again from its issuing office's list. The check character only shows that something
    was mistyped, not where.

    id.gs1 error 999
    A GLN or GSRN has the wrong length or check digit.
    A party has a GLN of 13 digits, an accounting point a GSRN of 18. Spreadsheets drop leading zeros
    and round long numbers, so keep these as text.
    """,
)

_group(
    "ebIX profile",
    """
    document.type-mismatch error A94
    The document type does not fit the root element.
    A request is 392, a confirm or reject 414, and a notification E44.

    document.process-mismatch error A79
    The process code does not fit the root element.
    Grid pre-qualification is Z01, product pre-qualification Z02, and a register change Z03.

    code.list-identifier warning -
    A code of this profile lacks listIdentifier="FLEX", or an ebIX code has it.
    The attribute tells receivers which list a code is from, since Z codes differ between markets.

    transaction.duplicate error A51
    A transaction ID occurs twice in the document.
    An answer refers to its transaction by this ID, so each needs its own.

    provider.mismatch error A78
    The provider is not the request's sender or the answer's recipient.
    A provider asks for itself alone, and is answered itself.

    pool.missing error A69
    Several resources are listed without a pool.
    Add a PoolID, or give each resource its own Payload.

    resource.duplicate error A64
    A resource occurs twice in a transaction.
    List each resource once.

    answer.subject-missing error A69
    An answer names neither a resource nor a pool.
    Repeat the request's PoolID, or its ResourceID if it had no pool.

    date.end-not-after-start error A04
    An end date is not after its start date.
    End dates are exclusive: for 1 February alone, the end is 2 February.

    capacity.not-positive error A42
    A capacity in a request is not above zero.
    Capacities have no sign; RegulationDirection gives the direction.

    quantity.negative error A46
    A quantity is below zero.
    The direction is stated apart from the quantity: in a schedule, by the in and out sides.

    capacity.minimum-above-maximum error A42
    The minimum capacity is above the maximum.
    Check the units: KWT is kW and MAW is MW.

    capacity.above-resources error A42
    A product's maximum capacity is above the sum of its resources.
    Lower the maximum or list all resources, and check the units.

    capacity.above-accounting-point warning -
    Resources together exceed their accounting point's flexible capacity.
    That is possible if they never run at once, but expect a limitation.

    duration.not-positive error A04
    The full activation time is not above zero, or a duration is negative.
    Write it like PT5M.

    duration.minimum-above-maximum error A04
    The minimum duration is above the maximum.
    Swap or correct them.

    coordinate.out-of-range error 999
    A latitude is outside -90 to 90, or a longitude outside -180 to 180.
    Give decimal degrees, not projected metres.

    coordinate.altitude-outside-gas warning -
    An altitude is given outside the gas sector.
    Only gas uses it. Leave it out.

    window.time-zone-unknown error A04
    An availability window's time zone is unknown.
    Use an IANA name such as Europe/Berlin.
    """,
)

_group(
    "Register changes",
    """
    record.duplicate error A51
    Two records of one request are about the same thing.
    A request is applied as a whole, so say each thing once.

    constraint.unclear error A69
    A constraint has neither a headroom nor Lifted, or has both.
    Without either, a record may only say under which element others hang.
    """,
)

_group(
    "Time series",
    """
    interval.end-not-after-start error A04
    An interval's end is not after its start.
    Times are in UTC and the end is exclusive: a Central European winter day runs from 23:00Z to 23:00Z.

    period.outside-document error A04
    A period reaches outside the document's interval.
    Widen the document's interval or cut the period. It is a warning in documents that the
    Transparency Platform has published.

    period.overlap error A04
    Two periods of one series cover the same time.
    Each time has one value. It is a warning in documents that the Transparency Platform has published.

    resolution.not-positive error A41
    A resolution is zero or negative.
    Give the length of one step, such as PT15M.

    resolution.not-dividing error A41
    A period is not a whole number of steps.
    Days and months are calendar steps in the market's time zone, so a week of 169 hours has 7 steps of P1D.

    period.position-outside error A49
    A position lies beyond the period's last step.
    A day has 92 quarter-hours when the clocks go forward. Breakpoints (A04, A05) may stand at the period's end.

    period.position-repeated error A49
    A position occurs more than once in a period.
    Number the steps through, also in the hour that occurs twice when the clocks go back.

    period.position-missing error A49
    Curve type A01 lacks a position, or A03 does not start at 1.
    A01, the default, needs a point for every step: 100 quarter-hours when the clocks go back. With
    A03, a value holds until the next position.
    """,
)

_group(
    "Schedules",
    """
    period.gap error A04
    A series does not cover the schedule's whole interval.
    Send zeros for the time in which nothing flows.

    series.duplicate error A55
    Two series of a schedule, a resource schedule or a bid document have the same ID.
    Revisions and reports refer to a series by its ID, so each needs its own.

    series.version-above-revision error A50
    A series has a version above the document's revision.
    Its version is the revision in which it last changed.

    series.party-missing error A22
    A series lacks a party that its business type needs.
    Internal trade (A02) needs both parties. External trade (A03, A06) does unless it is a total per area.
    Given per party, production (A01) needs the in party and consumption (A04) the out party.

    series.area-missing error A23
    A series lacks an area that its business type needs.
    Trades need both areas, production the in area, and consumption the out area.

    schedule.matching-period error A81
    The matching period reaches outside the schedule's interval.
    It is the part of the schedule that is to be matched.
    """,
)

_group(
    "Market profile",
    """
    resolution.not-allowed error A41
    The market does not take this resolution.
    Use one of the profile's `resolutions`.

    quantity.decimals error A42
    A quantity has more decimals than the market takes.
    Round it to the profile's `max_decimals`. Trailing zeros do not count.

    schedule.not-one-day error A04
    The schedule is not for exactly one local day.
    With `one_document_per_day`, it runs from midnight to midnight in the market's time zone.

    schedule.second-document error A51
    The sender already has a schedule for this day under another ID. Only a gateway can tell.
    With `one_document_per_day`, send a higher revision of that schedule.

    schedule.gate-closed error A57
    The gate for this schedule has closed.
    It is judged by the clock, not by the document's creation time. See `gate_closure` in the profile.
    """,
)

_group(
    "Tables",
    """
    table.unreadable error -
    The file is not a table, or has no rows.
    Save it as .xlsx, or as CSV in UTF-8, UTF-16 or Windows-1252.

    table.column error -
    A column is missing or occurs twice.
    Letter case, spaces and a title above the headings do not matter.

    table.value error -
    A cell is empty, unreadable or at odds with another row.
    The message gives row and column.

    table.ambiguous error -
    A cell can be read in two ways, and the table does not say which.
    Write dates like 2027-04-03 and numbers without thousands separators, and format IDs as text.
    """,
)

_group(
    "Resource data",
    """
    cim.partial-check note -
    Of a CIM model, only the resource data is checked.
    This is not a full CGMES check: topology, equipment and profile conformity need a CGMES tool.

    cim.duplicate error 999
    Two objects of a CIM model have the same rdf:ID.
    Give each its own, and give each equipment file once.

    cim.reference error 999
    A resource, its container or its location refers to an object that the file lacks.
    Export the whole equipment profile. It is a warning where the object may be in a boundary set.

    cim.number error 999
    A limit or a coordinate is not a number.
    Write it with a decimal point and no unit.

    cim.limits error A42
    A unit's minimum is above its maximum, or its storage is below zero.
    Correct the limits.

    cim.unit warning -
    The model does not seem to be in MW and MWh.
    Some distribution models are in W and Wh. Where the file leaves it open, `resources` needs --power-unit.

    resource.incomplete error A69
    A resource lacks something that the request needs.
    Give a further table with the column id and the missing columns.
    """,
)

_group(
    "Signatures",
    """
    signature.missing error A78
    The document is not signed.
    Sign it with `ebix-flex sign`.

    signature.multiple error A78
    The document holds more than one signature.
    Only the sender signs. `ebix-flex sign` replaces an earlier signature.

    signature.misplaced error A78
    The signature is not the last child of the root element.
    Use an enveloped signature, appended to the root.

    signature.partial error A78
    The signature does not cover exactly the whole document.
    Use one Reference with URI="", the enveloped-signature transform and at most one canonicalisation.

    signature.algorithm error A78
    The signature uses a weak or unsupported algorithm.
    Use RSA or ECDSA with SHA-256 or better. SHA-1 is never accepted.

    signature.malformed error A78
    The signature is not valid XMLDSig.
    Sign the document again.

    signature.wrong-key error A78
    The signature was not made with a key of the expected signer.
    At a gateway, sign with the key of a certificate that is registered for the document's sender.

    signature.expired error A78
    The signer's certificate has expired or is not yet valid.
    Make a new key, and have its certificate registered.

    signature.expiring warning -
    The sender's last certificate at this gateway ends within 30 days.
    Make a new key, and have its certificate registered. Both count until the old one ends.

    signature.revoked error A78
    The gateway's administrator has revoked the signer's certificate.
    Make a new key, and have its certificate registered.

    evidence.broken error -
    An evidence bundle lacks a file, or has one that was changed or added.
    Verify the ZIP file exactly as it was exported.

    signature.changed error A78
    The document was changed after it was signed.
    Even indenting it is a change. Sign last, and send the signed bytes as they are.
    """,
)

_group(
    "Gateway",
    """
    intake.header-missing error A69
    The document has no ENTSO-E or ebIX header with an ID, a sender and a recipient.
    The gateway routes by that header alone.

    intake.sender-unknown error A78
    The sender is not a party of this gateway.
    Ask the gateway's administrator to add it.

    intake.sender-disabled error A78
    The gateway's administrator has disabled the sender.
    Ask the administrator. Messages for the party wait in its inbox.

    intake.sender-role error A78
    The sender does not hold the role that may send this document.
    Ask the gateway's administrator for the role.

    intake.recipient-unknown error A53
    The recipient is not a party of this gateway.
    Check the recipient's ID.

    intake.recipient-role error A53
    The recipient does not hold the role that receives this document.
    Check the recipient's ID and role.

    intake.version-unsupported error A94
    The gateway runs a process for this kind of document, but not in this version or namespace.
    Send a version that the message lists.

    intake.login-mismatch error A78
    The party that is logged in is not the document's sender.
    Over MADES and IEC 62325-504, a party sends only its own documents.

    intake.recipient-mismatch error A53
    The MADES receiverCode is not the document's recipient.
    Give the recipient's own EIC or GLN; the gateway knows no aliases.

    intake.recipient-limit error A53
    The document is larger than its recipient can receive.
    Split it. The administrator sets that cap for a party whose software fails on large messages.

    intake.id-reused error A51
    The sender has already sent other content under this document ID and revision.
    Give the document a new ID. The same content may be sent again at any time.

    process.transaction-reused error A51
    The provider has already used this transaction ID.
    A renewal or a new attempt is a new transaction.

    process.unknown error A51
    The answer refers to no request that was put to its sender.
    OriginalBusinessDocument must be the request's transaction ID, not its document ID.

    process.already-answered error A51
    The transaction has already been answered, or was withdrawn.
    An answer is final. The provider can ask again in a new transaction.

    process.deadline-passed error A57
    The answer came after the deadline.
    The request has timed out. The provider can ask again in a new transaction.

    process.answer-mismatch error A64
    The answer is about something that was not asked.
    Repeat the request's pool, resource and product, and limit only resources that it lists.

    process.register-changed error A64
    The register no longer supports the request that is being confirmed.
    For instance, the consent has ended. Reject the request instead.
    """,
)

_group(
    "MADES faults",
    """
    mades.login error -
    The login is missing or wrong.
    Use HTTP Basic with the party's ID and token, or its client certificate.

    mades.request error -
    The envelope is broken, the operation is unknown, or a field is missing or unreadable.
    The message names the cause. The WSDL is at the service's address, with ?wsdl.

    mades.conversation-reused error -
    The sender has already used this conversationID for other content.
    Give each message its own, or none. The same content gets its first messageID again.

    mades.message-unknown error -
    There is no such message for this party.
    Use the messageID that SendMessage, ConnectivityTest or ReceiveMessage gave.
    """,
)

_group(
    "Scheduling at the gateway",
    """
    schedule.stale-revision error A51
    A higher revision of this schedule is already in force.
    Send the change as the next revision.

    schedule.header-changed error A51
    A revision has another interval, area, receiver, subject, type or process than the one before.
    That is another schedule, and needs its own ID.

    schedule.series-dropped error A52
    A revision lacks a series of the one before.
    To withdraw a series, send it with zeros.

    schedule.series-stale error A50
    A series has a lower version than in the revision before.
    Its version is the revision in which it last changed.

    schedule.series-changed error A55
    A series ID now stands for other parties, areas or terms.
    Set the old series to zero, and add a new one.

    schedule.domain-missing error A80
    A legacy schedule has no Domain, and its series have no one area in common.
    Add a Domain, or convert it with --domain.

    schedule.report-stale error A84
    A report is on a revision that has been replaced.
    Report on the revision in force.
    """,
)
