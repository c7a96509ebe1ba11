"""The words that headers use, without accents: chiefly English, Spanish, Portuguese, German and French."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _ranked(*tiers: str) -> dict[str, int]:
    """Each word with the number of its tier. Where two columns compete, the lower number wins."""
    return {word: rank for rank, tier in enumerate(tiers) for word in tier.split()}


# Whole headers, written without their spaces.
CLASS = _ranked(
    "class classname clase classe klasse customerclass priorityclass serviceclass",
    "planninggroup queue queuename cola fila warteschlange filedattente file priority prioridad prioridade "
    "prioritat prioritaet priorite coda wachtrij kolejka kuyruk",
    "skill skillname skillgroup split splitskill habilidad habilidade competence contacttype calltype "
    "tipodellamada tipodechamada anrufart typedappel",
    "segment segmento tier category categoria kategorie categorie type tipo typ service servicio servico "
    "workload campaign campana campanha lob lineofbusiness customertype",
    "queueid skillid skillset",
)
# From this tier on, a header is a class column's only if its cells are not numbers.
WEAK_CLASS = 3
POOL = _ranked("pool poolname", "agentpool serverpool staffinggroup staffgroup")
CHANNEL = _words("channel channeltype mediatype media canal kanal medientyp")
SITE = _words(
    "site team location centre center region office sede centro equipo equipe standort ubicacion unidade"
)
SERVERS = _ranked(
    "servers",
    "agents staff staffing headcount agentes atendentes operadores servidores agenten mitarbeiter effectif "
    "effectifs conseillers operatori medewerkers",
    "required requiredagents agentsrequired requiredstaff staffrequired agentsneeded requirement need "
    "requeridos agentesrequeridos necessarios bedarf besoin fte positions",
)
SCHEDULED = _words(
    "scheduled scheduledagents agentsscheduled scheduledstaff rostered programados escalados geplant "
    "planifies"
)
SHRINKAGE = _words("shrinkage reductores")

# Single words of a header.
INTERVAL = _words(
    "interval intervals intervalo intervall intervalle start starting begin beginning from timestamp "
    "datetime period periodo periode slot timeslot inicio desde beginn von debut franja faixa tramo tranche "
    "creneau zeitraum zeitstempel zeitpunkt startzeit horodatage ds bucket halfhour half"
)
DATE = _words("date day fecha dia data datum tag jour weekday dow wochentag semana semaine week")
HOUR = _words("hour hr hora stunde heure ora godzina saat")
TIME = HOUR | _words("time horario horaria uhrzeit zeit horaire tijd")
END = _words(
    "end ending to ends until till thru stop finish fin fim final termino hasta ate ende bis endzeit"
)
YEAR = _words("year yr yyyy ano anio jahr annee")
MONTH = _words("month mes monat mois")
DAY_OF_MONTH = _words("day dayofmonth dom dia tag jour")
MINUTE = _words("minute min minuto")
LENGTH = _words("duration length duracion duracao dauer lange duree durata duur minutes mins")
TIME_NOISE = _words("utc gmt local of the de del da do du la d call contact forecast min minute")

OFFERED = _words(
    "offered presented received incoming inbound arrivals arrival nco ofrecidas ofrecidos ofertadas "
    "recibidas entrantes oferecidas recebidas angeboten angebotene eingehend eingehende offerts presentes "
    "recus entrants recibidos ofertados recebidos oferecidos"
)
VOLUME = OFFERED | _words(
    "volume volumes vol calls contacts interactions demand tasks tickets chats emails requests attendances "
    "attendance volumen llamadas contactos interacciones demanda chamadas ligacoes contatos volumetria "
    "anrufe kontakte anrufvolumen kontaktvolumen anrufaufkommen appels volumetrie"
)
# These name the volume only when they stand alone.
COUNT = _words(
    "forecast forecasted fcst predicted expected count number quantity qty prevision pronostico previsto "
    "previstas cantidad previsao quantidade qtd qtde prognose anzahl menge nombre prevus"
)
AHT = _words("aht tmo tma tmt dmt bearbeitungszeit bearbeitungsdauer afhandeltijd")
HANDLING = _words(
    "handle handling service task call contact operacion atencion manejo gestion servicio llamada "
    "atendimento operacao operacional chamada traitement appel gestione"
)
TALK = _words(
    "talk conversacion conversacao falado gesprachszeit gespraechszeit gesprachsdauer conversation dmc"
)
WRAP = _words("acw wrap wrapup after nachbearbeitung nachbearbeitungszeit nacharbeit post pos")
HOLD = _words("hold haltezeit retencion")
DURATION = _words("time duration length tiempo duracion tempo duracao zeit dauer temps duree")
MEAN = _words(
    "average avg mean medio media promedio durchschnittliche durchschnitt durchschn mittlere moyen moyenne"
)
HANDLED = _words(
    "handled answered atendidas atendidos contestadas respondidas angenommen angenommene beantwortet "
    "beantwortete bearbeitet bearbeitete traites repondus decroches contestados respondidos"
)
ABANDONED = _words(
    "abandoned abandon abandons aban aband abn abandonadas abandonados abandonos abgebrochen abgebrochene "
    "abandonnes abbandonate opgehangen afgehaakt porzucone kacan tappade"
)
# Figures that sit beside the demand in a report, and are neither volume nor handle time.
OTHER_MEASURE = ABANDONED | _words(
    "share anteil "
    "unanswered transferred load ring idle abandonment lost missed "
    "asa speed answer wait waiting delay rate pct percent percentage ratio sl sla occupancy utilisation "
    "utilization agents staff staffing headcount fte servers scheduled required shrinkage erlangs patience "
    "weight cost target variance error accuracy diff lower upper previous last ly cumulative id index "
    "unnamed year month week minute row perdidas espera tme tasa taxa agentes ocupacion "
    "ocupacao verloren wartezeit quote agenten mitarbeiter perdus "
    "attente taux ano mes jahr monat annee mois"
)
LEVEL = _words("level nivel niveau")
# Columns with these words are versions of one forecast, and never classes.
VERSION = COUNT | _words("actual actuals planned plan budget real reel ist soll previous last ly lower upper")
FILLER = _words(
    "total actual actuals planned no num nb nr n q of per in for de del da do por pro par d di des interval "
    "hour call contact llamada chamada up work"
)
UNITS = {
    **dict.fromkeys(_words("ms millis milliseconds"), 0.001),
    **dict.fromkeys(_words("s sec secs second seconds seg segs segundos sek sekunden secondes"), 1.0),
    **dict.fromkeys(_words("m mm mn min mins minute minutes minutos minuten"), 60.0),
    **dict.fromkeys(_words("h hh hr hrs hours horas std stunden heures"), 3600.0),
    **dict.fromkeys(_words("days dias tage jours"), 86400.0),
}

TOTAL = _words(
    "total totals totales totais totaux subtotal subtotals grandtotal totalgeneral totalgeral soustotal sum "
    "suma soma summe somme gesamt gesamtsumme gesamtergebnis zwischensumme insgesamt"
)
# These may name a total or a real class; the figures decide.
MAYBE_TOTAL = _words("general geral global all overall combined todos todas alle tous ensemble")

# Numbered from 0.
WEEKDAYS = _ranked(
    "monday mon mo lunes lun lu segunda seg montag lundi lunedi maandag poniedziałek",
    "tuesday tue tues tu martes mar ma terca ter dienstag di mardi martedi dinsdag wtorek",
    "wednesday wed weds we miercoles mie quarta qua mittwoch mi mercredi woensdag mercoledi sroda mer me",
    "thursday thu thur thurs th jueves jue ju quinta qui donnerstag do jeudi jeu je giovedi donderdag "
    "czwartek",
    "friday fri fr viernes vie vi sexta sex freitag vendredi venerdi vrijdag piatek ven ve",
    "saturday sat sa sabado sab samstag sonnabend samedi sabato zaterdag sobota sam",
    "sunday sun su domingo dom sonntag so dimanche domenica zondag niedziela dim",
)
MONTHS = _ranked(
    "january jan enero ene janeiro januar janvier janv gennaio januari",
    "february feb febrero fevereiro fev februar fevrier fevr febbraio februari",
    "march mar marzo marco marz maerz mrz mars maart",
    "april apr abril abr avril avr aprile",
    "may mayo maio mai maggio mei",
    "june jun junio junho juni juin giugno",
    "july jul julio julho juli juillet juil luglio",
    "august aug agosto ago aout augustus",
    "september sep sept septiembre setiembre setembro set septembre settembre",
    "october oct octubre outubro out oktober okt octobre ottobre",
    "november nov noviembre novembro novembre",
    "december dec diciembre dic dezembro dez dezember decembre dicembre",
)
