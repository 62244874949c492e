"""The titles of columns, in lower case and without accents, spaces, units or filler."""

# Where several columns could name a row, the first title listed wins.
USUAL = {
    "x": "x east easting",
    "y": "y north northing",
    "latitude": "latitude lat latitud latitudine breitengrad breite",
    "longitude": "longitude lon long lng longitud longitudine langengrad lange",
    "weight": "weight wt wgt mass demand load payload gewicht poids peso masse",
    "service": "service servicetime serviceduration stoptime stopduration dwell dwelltime",
    "truck_only": "truckonly onlytruck nodrone nodrones nofly "
    "truckrequired requirestruck needstruck",
    "drone_allowed": "droneok droneallowed droneeligible flyable",
    "type": "type kind role nodetype stoptype locationtype",
    "depot": "depot isdepot",
    "id": "id no nr number index node nodeid customerid customerno customernumber "
    "stopid locationid",
    "name": "name customername stopname locationname placename sitename customer client recipient "
    "label place location site stop nom nombre nome kunde",
    "address": "address streetaddress fulladdress addressline addr",
}
# These count where no column has a usual title for the role.
FURTHER = {
    "x": "xcoord rechtswert",
    "y": "ycoord hochwert",
    "latitude": "breedtegraad szerokoscgeograficzna geografischebreite geographischebreite "
    "breddgrad breddegrad zemepisnasirka leveysaste широта",
    "longitude": "lengtegraad długoscgeograficzna dlugoscgeograficzna geografischelange "
    "geographischelange langdgrad længdegrad lengdegrad zemepisnadelka pituusaste долгота довгота",
    "position": "latlon latlng latlong latitudelongitude lonlat lnglat longlat longitudelatitude "
    "wkt geometry geom thegeom point geolocation geopoint koordinaten coordonnees coordenadas "
    "coordinaten wspołrzedne posicion posizione координаты",
    "weight": "weightvalue weightamount "
    "demanda demande domanda bedarf nachfrage carga carico ladung massa masa waga vikt "
    "vægt vekt paino hmotnost vaha greutate paketgewicht вес масса вага",
    "service": "timeatstop timeonsite duration unloading unloadingtime unloadtime handlingtime "
    "visitduration dureevisite "
    "servicezeit servicedauer standzeit haltezeit stoppzeit entladezeit dauer duree dureeservice "
    "tempsservice tempsdarret dureedarret duracion tiemposervicio tiempoparada durata "
    "temposervizio temposervico duracao duur servicetijd stoptijd czasobsługi czaspostoju "
    "времяобслуживания длительность",
    "earliest": "earliest earliesttime earliestarrival earliestdelivery readytime notbefore "
    "windowstart windowfrom windowopen windowopens twstart twfrom twopen twearly timewindowstart "
    "timewindowfrom deliverywindowstart fruhestens zeitfenstervon zeitfensterstart auplustot",
    "latest": "latest latesttime latestarrival latestdelivery duetime notafter windowend windowto "
    "windowclose windowcloses twend twto twclose twlate timewindowend timewindowto "
    "deliverywindowend spatestens zeitfensterbis zeitfensterende auplustard",
    "window": "window timewindow timewindows deliverywindow tw zeitfenster lieferfenster creneau "
    "creneauhoraire plagehoraire ventana ventanahoraria franjahoraria fasciaoraria finestraoraria "
    "janela tijdvenster oknoczasowe",
    "truck_only": "nurlkw keinedrohne camionseulement solocamion sindron",
    "priority": "priority prio urgency importance prioritylevel priorityrank prioritat "
    "dringlichkeit priorite prioridad priorita prioridade prioriteit priorytet приоритет",
    "id": "deliveryid nummer kundennummer numero trackingnumber trackingid trackingno packageid",
    "order": "orderid orderno ordernumber ordernr order orderref orderreference ordername "
    "salesorder shipmentid shipmentno shipmentnumber invoiceno invoicenumber bestellnummer "
    "bestellnr bestellung auftragsnummer auftragsnr auftrag commande numerocommande ncommande "
    "pedido numeropedido ordine numeroordine ordernummer bestelnummer",
    "quantity": "quantity qty pieces pcs count items units itemcount itemquantity itemqty "
    "lineitemquantity quantityordered qtyordered orderqty orderquantity noitems numberitems anzahl "
    "menge stuck stuckzahl stk quantite qte cantidad quantita quantidade aantal",
    "address": "adresse anschrift lieferadresse lieferanschrift direccion indirizzo endereco adres "
    "адрес",
    "street": "street streetname road strasse str strassenname strassehausnummer strassenr "
    "strasseundhausnummer rue calle straat",
    "house_number": "housenumber houseno housenr streetnumber streetno house buildingnumber "
    "hausnummer hausnr hnr huisnummer",
    "postcode": "postcode postalcode zip zipcode zippostalcode plz postleitzahl codepostal",
    "town": "town city locality suburb village municipality ort stadt gemeinde wohnort ortschaft "
    "ville ciudad plaats",
    "name": "cliente klant klient kund naam namn navn nazwa nimi title empfanger destinataire "
    "destinatario название имя клиент consignee contact company firma fullname kundenname",
}
# These count only if the cells hold times of day.
BY_VALUES = {
    "earliest": "from start starttime timefrom fromtime open opens opening openingtime ready "
    "after von ab debut desde inicio dalle van od",
    "latest": "to until till end endtime timeto totime close closes closing closingtime due "
    "duedate deadline before by deliverby bis fin hasta alle tot do",
    "window": "time slot timeslot deliverytime deliveryslot hours openinghours lieferzeit horario",
}
POSITION_WORDS = {"coord", "coords", "coordinate", "pos", "position", "gps", "wgs84"}
FILLER = {"in", "of", "parcel", "package", "decimal", *POSITION_WORDS}
FURTHER_FILLER = {
    "de",
    "du",
    "di",
    "del",
    "en",
    "em",
    "gross",
    "coordinates",
    "colis",
    "paquete",
    "pacco",
}
# In front of a name or a part of an address. Others, such as billing or email, rule those out.
RECIPIENTS = {
    *("recipient", "customer", "client", "consignee", "receiver", "contact", "company", "to"),
    *(
        "ship",
        "shipping",
        "shipto",
        "delivery",
        "deliver",
        "destination",
        "dest",
        "drop",
        "dropoff",
    ),
    *("stop", "liefer", "lieferung", "versand", "empfanger", "kunde", "address", "addr", "store"),
}
# In front of a title for the service time. Any word may stand in front of a position or a weight.
OWNERS = {"order", "stop", "customer", "job", "visit", "task", "est", "estimated", "planned"}
NOT_A_PARCEL = {"max", "maximum", "min", "minimum", "vehicle", "truck", "van", "drone", "limit"}
SECOND = {"second", "2nd", "alt", "alternative", "zweites", "zweite", "deuxieme", "segunda"}

# A title for one end of a window is a word for that end, among words for the window.
ENDS = {
    "earliest": "start starts begin begins beginning from open opens opening ready earliest early "
    "after von ab beginn anfang fruheste fruhestens debut ouverture desde inicio apertura abertura "
    "dalle inizio van vanaf od",
    "latest": "end ends finish finishes to until till close closes closing due deadline latest "
    "late before by bis ende spateste spatestens fin fermeture hasta cierre fim fecho alle "
    "fine chiusura tot eind do",
}
WINDOW_WORDS = (
    "tw window windows time times slot timeslot hour date datetime delivery deliver arrival at "
    "utc gmt local unix epoch timestamp zeit uhrzeit zeitfenster anlieferung lieferung heure "
    "creneau livraison hora horario ventana entrega ora orario consegna tijd"
)

# The rest are stems, for judging a column that is ignored. One of under five letters must be a
# whole word, and a longer one may be a part.
TIMES = (
    "time times timestamp hour hours window slot tw due ready open opens opening close closes "
    "closing earliest latest deadline arrival eta zeit uhr fenster heure horaire creneau hora "
    "horario ventana ora orario tijd czas ouverture fermeture apertura cierre"
)
DURATIONS = "duration service unload dwell handling wait dauer duree duracion durata tiempo temps"
WEIGHTS = "weight wt wgt mass demand load gewicht poids peso waga"
NO_MEASURE = (
    "id no nr num number nummer numero code ref phone tel telefon mobile post postal postcode "
    "postleitzahl zip zipcode plz cp cap cep pin floor level storey etage stock geschoss piso "
    "planta piano apartment unit price cost fee value amount eur usd gbp preis wert prix "
    "precio prezzo preco prijs cena cod tip discount type class zone area region group year age "
    "score priority altitude elevation lat lon lng latitude longitude x y z length width "
    "height distance km cm speed"
)
PICKUP = "pick pickup collect collection backhaul returns abhol ramass enlevement recog ritiro"
PICKUP_MARKS = {
    *("pickup", "pickups", "pick", "pu", "collect", "collection", "backhaul", "return"),
    *("abholung", "abholen", "retoure", "ramassage", "collecte", "enlevement", "recogida"),
    *("ritiro", "coleta", "recolha", "ophalen", "odbior", "pickupanddelivery", "pickupdelivery"),
}
PARTS_OF_DAY = {
    *("am", "pm", "morning", "afternoon", "evening", "vormittag", "nachmittag", "vormittags"),
    *("nachmittags", "matin", "après-midi", "soir", "mañana", "tarde", "mattina", "pomeriggio"),
}
SIZES = "volum vol m3 cbm cuft cubic cube pallet palette palet litre liter ldm"
COUNTS = "quantity qty pieces parcels packages boxes crates items units size colli anzahl menge"
MOST = "max maximum limit"
TOUR = "distance length duration km mileage route tour driving range"
OTHER_RULES = "skill preced predecessor"
PRIORITY = "priorit prio urgency dringlich"
DELIVERY_DAY = "deliver due schedul liefer livraison entrega consegna"
NO_WINDOW = (
    f"{PICKUP} actual created updated ordered placed booked shift break lunch pause valid driver "
    "vehicle eta"
)
DEPOT = {"depot", "deposito", "depo", "депо"}
STORE = {
    *DEPOT,
    "warehouse",
    "hub",
    "lager",
    "entrepot",
    "almacen",
    "magazzino",
    "magazijn",
    "склад",
}
BASE = {*STORE, "station", "base", "dc", "origin", "start", "yard"}  # as a type
PRIORITIES = {  # what each word counts for
    4.0: "urgent critical highest veryhigh top dringend sehrhoch kritisch urgente",
    2.0: "high hi important express yes true x hoch wichtig ja haute elevee alta alto hoog",
    1.0: "normal medium med standard regular default no false mittel nein normale moyenne media "
    "medio normaal",
    0.5: "low lo lowest verylow niedrig gering basse faible baja bajo bassa baixa laag",
}
PRIORITY_FILLER = {"priority", "prio", "prioritat"}
DRONES = "drone dronab droneab dron drohne uav uas fly flyab flying flight flug fliegen"
BARRED = (
    "no not non never kein keine nicht sin sans senza without barred banned ban forbid prohibit "
    "exclu block restrict ineligib disallow denied unsuitab verbot gesperrt ungeeignet"
)
ALLOWED = (
    "ok allow eligib able can capab possib permit suitab friendly deliver by via use enabled "
    "dronab droneab flyab erlaubt geeignet tauglich moglich fahig per lieferung"
)
GROUND = "truck van lorry ground road vehicle car lkw transporter camion"
ONLY = "only must required requires needs nur solo seulement"
PER_PIECE = (
    "unit each piece pc pcs item article product sku variant stuck einzel artikel unitaire unitario"
)
OF_THE_ORDER = (
    "order cart total shipment consignment basket gesamt auftrag bestell sendung commande"
)
PARCEL = "parcel package tracking paket colli"
ITEMS = "item sku product article artikel produkt"
# These are no units that pdsc takes, and no remarks either.
OTHER_UNITS = {
    *("ton", "tons", "st", "stone", "stones", "cwt", "mg", "dag", "dkg", "dz", "quintal"),
    *("quintals", "zentner", "yd", "yard", "yards", "nm", "nmi", "cm", "inch", "inches", "rad"),
    *("radian", "radians", "gon", "day", "days", "tage", "week", "weeks", "m3", "cbm", "litres"),
    *("liters", "pallets", "thousand", "thousands"),
}

STATUS = "status statut estado stato zustand"
STATUS_FILLER = {"is", "was", "at", "on", "date", "time", "order", "am", "ist", "flag"}
PAYMENT = "pay payment paid financial billing zahl zahlung bezahl"
NOT_THE_DELIVERY = f"{PAYMENT} invoice rechnung geocod match pick picking pack packing stock sync"
CANCELLED_ORDERS = (
    "cancelled canceled cancel cancellation refunded void voided deleted trash trashed wccancelled "
    "wcrefunded storniert storno erstattet abgebrochen annule annulee rembourse cancelado anulado "
    "reembolsado annullato rimborsato geannuleerd"
)
FINISHED_ORDERS = (
    "delivered completed complete fulfilled done finished closed wccompleted zugestellt geliefert "
    "ausgeliefert erledigt abgeschlossen livre livree entregado completado consegnato completato "
    "bezorgd afgeleverd"
)
OPEN_ORDERS = (
    "open new pending processing wcprocessing inprogress confirmed accepted approved paid ready "
    "readytoship readyfordelivery readyfordispatch todeliver toship packed picked scheduled "
    "planned unplanned unassigned assigned unfulfilled unshipped notshipped notdelivered "
    "undelivered active awaitingshipment awaitingfulfillment awaitingdelivery created ok "
    "offen neu inbearbeitung "
    "bestatigt bezahlt bereit versandbereit geplant encours enattente pendiente nuevo nuovo"
)
ASSIGNED = (
    "driver courier rider assign vehicle van truck route tour team fahrer fahrzeug kurier lkw "
    "chauffeur vehicule livreur conductor repartidor vehiculo autista veicolo motorista"
)
REMARKS = "note notes instruction remark comment tip hinweis bemerkung notiz"
FORMS = "uuid deviceid instanceid submission submitted completion today"
YES = {"1", "x", "y", "yes", "t", "true", "ja", "oui", "si", "wahr", "vrai", "sim", "tak", "да"}
NO = {"0", "n", "no", "f", "false", "nein", "non", "falsch", "faux", "nao", "nie", "nee", "нет"}
