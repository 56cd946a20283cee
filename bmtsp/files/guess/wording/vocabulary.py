"""The words that planners use, in lower case and without accents.

`USUAL` words are taken at face value. `WIDER` ones, in English, Spanish, Portuguese, French and German, count only
where the usual ones leave something open, and never in a file that states its format.
"""

from __future__ import annotations

import re


def _roles(**synonyms: str) -> dict[str, list[str]]:
    """Returns the words for each role: its own name, and then its comma-separated synonyms, the closest first."""
    return {role: [role.replace("_", " "), *filter(None, text.split(","))] for role, text in synonyms.items()}


def _either(words: str) -> re.Pattern[str]:
    """Returns a pattern that matches any of the comma-separated regular expressions."""
    return re.compile(words.replace(",", "|"))


STAGE = "period,leg,echelon,tier,time period,week,month,product,commodity,stufe,etape"
FROM = "origin,source,src,tail,start,ship from,sender,shipper,supplier,plant,factory,orig,von,quelle,origine,origen,de"
TO = "destination,dest,dst,target,sink,head,end,ship to,receiver,consignee,customer,market,store,nach,ziel,destino,vers"
MODE = "carrier,vehicle,vehicle type,modality,mode of,modus"
SITE = "node,location,facility,name,city,place,town,vertex,depot,warehouse,hub,dc,id,code,ort,standort,lieu"
SUPPLY = "supplies,availability,availabilities,available,stock,production,inventory,ai,a i,angebot,offre,oferta"
DEMAND = "demands,requirement,requirements,required,need,needs,order,orders,bj,b j,bedarf,nachfrage,demande,demanda"
CAPACITY = "cap,capacities,max capacity,maximum capacity,kapazitat,capacite,capacidad"
ENDS = {"from": f"{FROM},i,node1,node 1", "to": f"{TO},j,node2,node 2"}

USUAL = {
    "links": _roles(
        link="constraint,rule,restriction",
        stage=STAGE,
        **ENDS,
        mode=MODE,
        coefficient="coef,coeff,factor,multiplier,weight",
        relation="sense,operator,op,sign,comparison",
        rhs="right hand side,limit,bound,value",
    ),
    "lanes": _roles(
        to_stage="to period,to leg,next stage,next period,destination stage",
        stage=f"{STAGE},from stage,from period,origin stage",
        **ENDS,
        mode=MODE,
        min="minimum,lower,lower bound,lb,low,min capacity,minimum capacity,lower limit",
        max=f"maximum,high,upper,upper bound,ub,limit,upper limit,capacity,{CAPACITY}",
    ),
    "sites": _roles(
        stage=STAGE,
        site=f"{SITE},from,to,{FROM},{TO}",
        supply=f"{SUPPLY},max supply,supply capacity,production capacity,available supply",
        demand=DEMAND,
        throughput="max throughput,throughput limit,throughput capacity,handling capacity,handling limit",
        capacity=CAPACITY,
        net_supply="supply demand,supply or demand,balance,net,b,excess,surplus",
        net_demand="demand supply,demand or supply,deficit",
        amount="quantity,qty,value,volume,units,tonnes,tons,pallets",
    ),
    "charges": _roles(charge="charges,charge type,kind of charge", stage=STAGE, site=SITE),
    "settings": _roles(setting="", value=""),
}
"""For each kind of list, the headers of each role. A row of headers is tried against the kinds in this order."""

PRODUCTS = "product,commodity,item,sku,material,good,producto,produto,produit,produkt,artikel,articulo"
WIDER_STAGE = f"{PRODUCTS},period,year,quarter,etapa,periodo,periode,mes,mois,monat,semana,semaine,woche"
WIDER_FROM = (
    "origin,source,supplier,plant,factory,factories,origen,desde,fuente,planta,fabrica,proveedor,origem,origens,fonte,"
    "fornecedor,usina,origine,depart,usine,fournisseur,von,werk,quelle,lieferant,absender,herkunft,startort,fabrik,start"
)
WIDER_TO = (
    "destination,dest,customer,client,market,store,retailer,consumer,sink,target,end,destino,hacia,hasta,cliente,mercado,"
    "tienda,para,consumidor,loja,arrivee,magasin,marche,nach,ziel,zielort,kunde,kunden,empfanger,senke,filiale,abnehmer"
)
WIDER_CAPACITY = "capacity,capacities,capacidad,capacidade,capacite,kapazitat,kapazitaet,kapazitaten"
WIDER = {
    "lanes": _roles(
        stage=WIDER_STAGE,
        **{"from": WIDER_FROM, "to": WIDER_TO},
        mode="modo,modal,transportista,transportadora,transporteur,verkehrsmittel,verkehrstrager,spediteur",
        min="minimo,l ij,lij,untergrenze,mindestmenge",
        max=f"{WIDER_CAPACITY},maximo,limite,u ij,uij,obergrenze,hochstmenge",
    ),
    "sites": _roles(
        stage=WIDER_STAGE,
        site=f"{WIDER_FROM},{WIDER_TO},nodo,no,noeud,knoten,ciudad,cidade,ville,stadt,nombre,nome,nom,local,sitio",
        supply="output,offer,oferta,suministro,produccion,disponibilidad,disponible,existencias,suprimento,producao,"
        "disponibilidade,estoque,offre,disponibilite,provision,angebot,vorrat,bestand,produktion,angebotsmenge",
        demand="requirement,demanda,requerimiento,pedido,necesidad,procura,necessidade,demande,besoin,commande,bedarf,"
        "nachfrage,bedarfsmenge,consumption",
        throughput="storage,durchsatz,umschlag",
        capacity=WIDER_CAPACITY,
        net_supply="sup dem,b i,bi,imbalance,net flow,oferta demanda,offre demande,saldo,balanco,bilan,bilanz",
        amount="amount,cantidad,quantidade,quantite,menge,rhs",
    ),
}
"""Further headers for the roles of `USUAL`. One of these may also count as a single word of a longer header."""
WHOLE_HEADERS_ONLY = (
    "start",
    "end",
    "para",
    "no",
    "local",
    "output",
    "storage",
    "amount",
    "min",
    "max",
    "mode",
    "site",
)
"""These words are too common to mean anything as one word of a longer header."""

FILLERS = _either(
    "id,name,code,no,site,node,city,location,point,facility,transport,transportation,shipping,lane,route,arc,edge,"
    "qty,quantity,amount,flow,volume,load,units?,t,kg,tons?,tonnes?,pallets?,cases,in,per,day,week,month,year,"
    "daily,weekly,monthly,annual,total,the"
)
"""Words that can be dropped without changing what a header means: `total weekly demand` is `demand`."""
OWNERS = _either("plant,factory,source,supplier,origin,customer,market,store,destination,warehouse,depot")
"""Words that say whose an amount is, and can be dropped from `plant capacity` or `customer demand`."""
DEPOTS = _either(
    "warehouses?,depots?,dcs?,hubs?,almacen(es)?,bodegas?,cd,deposito,armazem,entrepots?,lager,"
    "distribution cent(er|re)s?"
)
"""Words for a site that both receives and sends, and so can be either end of a lane."""
RATE_WORDS = _either(
    r"\b(costs?,prices?,freight,tariffs?,rates?,c ?ij,costos?,costes?,custos?,couts?,\w*kosten,precios?,precos?,prix,"
    r"\w*preis,fletes?,fretes?,tarifas?,times?,hours?,days,duration,tiempos?,tempos?,temps,horas,heures,duree,\w*zeit,"
    r"dauer,stunden,distances?,distancias?,dist,entfernung(en)?,km,miles,co2,emissions?,emisiones,emissoes,risk,"
    r"deterioration,profit,penalty)\b"
)
"""Words for something that is measured per unit shipped, such as a cost, a time or a distance."""
NO_RATE_WORDS = _either(
    r"\b(lat,lon,lng,long,latitude?,longitude?,coord\w*,zip,date,fixed,fijo,fixo,fixe,fixkosten)\b,^[xy]$"
)
"""Words for numbers that are neither amounts nor rates per unit, such as coordinates and fixed costs."""
RATIO_WORDS = _either(r"\b(multipliers?,factors?,ratios?,utili[sz]ation,growth,pct,percent(age)?)\b")
"""Words that make a header a ratio and not an amount, as in `demand growth`."""
BOUND_WORDS = {
    "min": _either(r"\b(minimums?,mandatory,lower (bound|limit)s?,minimos?)\b"),
    "max": _either(rf"\b(maximums?,upper (bound|limit)s?,maximos?,{WIDER_CAPACITY})\b"),
}
"""Words in a title that make a table the lower or the upper bounds of the lanes."""
VEHICLE_WORDS = _either(r"\b(vehicle,truck,lorry,container,camion,fahrzeug,lkw)s?\b")
"""Words that make a header speak of one vehicle: `truck capacity` is no limit on a lane."""
FLOWS = _either(
    "((optimal,optimized,planned,total,units?,quantity,qty,amount,amt,tons) )*"
    "(flows?,shipments?,shipped,ship,sent,allocations?,allocated,quantity,qty,x ?ij,flujos?,fluxos?,flux,fluss,"
    "envios?,transportmenge,decisions?,decision variables?,solution)( (units?,quantity,qty,amount,tons))?"
)
"""Whole headers of a column of quantities shipped, such as `optimal flow`."""
FLAGS = _either("(is )?(allowed,available,open,active,enabled,exists,feasible,permitted)")
"""Whole headers of a column that says whether a lane may be used."""
ROUTES = _either("arcs?,routes?,lanes?,edges?,links?,od( pair)?,from to,rutas?,rotas?,arcos?,trajets?,strecken?")
"""Whole headers of a column that has both ends of a lane in one cell, as in `Leeds - York`."""
PLAN_WORDS = _either(
    r"\b(shipments?,shipped,flows?,allocations?,solutions?,decisions?,variables?,results?,x ?ij,solucion,solucao,"
    r"losung,loesung,resultados?,resultats?,ergebnis,envios,asignacion,transportplan,transportmengen?)\b,^ship(ping)?$"
)
"""Words in a title that make a table a plan of shipments, and not rates."""
SUM_LINES = _either(
    r"lhs,(total,sum,units) .*(shipped,received,sent,out,in,delivered,used),shipped,received,sent,delivered,used,"
    r"in ?flow,out ?flow,enviado,recibido,recebido,slack,unused"
)
"""Labels of the rows and columns in which a spreadsheet adds up a plan, such as `Total shipped`."""
SUMMARY_WORDS = _either(
    r"\b(objective,objetivo,objectif,zielfunktion,total,costs?,costo,custo,cout,\w*kosten,min z)\b,^z$"
)
"""Words that label a single result below a table, such as `Total cost` or `Objective`."""
SOLVER_REPORT = re.compile(
    r"(answer|sensitivity|limits|feasibility) report|informe de (respuestas|sensibilidad|confidencialidad|l.mites)|"
    r"relat.rio de (respostas?|sensibilidade|limites)|rapport d.{1,6}(r.ponses|solutions?|sensibilit.|limites)|"
    r"(antwort|sensitivit.ts|grenzwert)bericht",
    re.I,
)
"""The titles of the reports that Excel's Solver adds to a workbook."""
TOTAL = r"(?i)((grand|sub)[ -]?)?(totals?|sum|summe|gesamt|suma|soma|somme|totaux)( [^0-9]*)?:?|Σ"
"""Matches the whole label of a row or column of totals. It is applied to a cell as it was written."""
CORNER = re.compile(r"[\\/→↓]|->|^\W*(from|to)\b", re.I)
r"""Finds the signs of a corner cell that says which side of a matrix is which, as in `From \ To`."""

TYPE_HEADERS = ("type", "kind", "role", "category", "class", "tipo", "typ", "art")
"""Headers of a column that says what kind of site each row is."""
SIDES = {
    "supply": _either(
        "supply,suppl(y|ies|ier|iers),plants?,factory,factories,sources?,origins?,producer,farm,mine,from,"
        "oferta,origen,origem,planta,fabrica,proveedor,fornecedor,usine,offre,werk,quelle,angebot"
    ),
    "demand": _either(
        "demands?,customers?,stores?,markets?,sinks?,destinations?,retailer,consumer,shop,to,"
        "demanda,destino,cliente?,demande,kunde,senke,bedarf"
    ),
    "throughput": _either(
        "depot,warehouse,dc,hub,trans+hipment,transit,distribution cent(re|er),cross ?dock,intermediate,"
        "almacen,transbordo,deposito,entrepot,lager"
    ),
}
"""What a `type` column, a title or the header of the names calls the sites that have each kind of amount."""

CHARGE_WORDS = {
    "opening": _either(
        r"\b(fixed,opening,set ?up,fix\w*kosten,fij[oa]s?,fixes?,fix[oa]s?,apertura,abertura,ouverture)\b"
    ),
    "shortfall": _either(
        r"\b(shortages?,shortfalls?,unmet,unserved,unsatisfied,unfulfilled,stock ?outs?,lost sales?,non ?delivery,"
        r"fehlmenge\w*,rupture,penurie,escasez,faltantes?,falta)\b,^penalty(?=( costs?)?$)"
    ),
    "handling": _either(
        r"\b(handling,throughput,trans+hipment,cross ?dock(ing)?,processing,umschlags?\w*,manutention,manipulacion,"
        r"manejo,manuseio,transbordo)\b"
    ),
    "supply": _either(
        r"\b(production,prod,making,manufactur(e|ing),purchas(e|ing),procurement,buying,sourcing,supply,produktions\w*,"
        r"herstell\w*,einkaufs\w*,produccion,producao,fabrica(tion|cion|cao),achat,compra)\b"
    ),
    "": _either(r"\b(unit,variable,marginal,unitario,unitaire,stuckkosten)\b,(?<=cost )per unit$"),
}
"""What a header calls each kind of charge. The empty kind is for a header such as `unit cost`, whose kind depends on
the sites that have it.
"""
MONEY = _either(
    r"\b(costs?,prices?,fees?,charges?,penalty,penalties,costos?,costes?,custos?,couts?,frais,\w*kosten,precios?,"
    r"precos?,prix,\w*preis)\b"
)
"""Words that show that a column holds money."""
EMISSIONS = _either(r"\b(co2e?,carbon,ghg,emissions?,emissionen,emisiones,emissoes)\b")
"""Words that show that a column holds emissions."""
NO_CHARGE = _either(r"\b(total,max,maximum,min,minimum,capacity,limit,budget,hours?,time,stock,inventory,balance)\b")
"""Words that rule out a charge, as in `production capacity` and `handling time`."""
NET_GAINS = _either(
    r"\b(profits?,margins?,earnings,gewinn,deckungsbeitrag,marge,benefic\w+,ganancias?,lucros?,marge[mn])\b"
)
"""Words for a criterion such as profit, from which a site's cost must be subtracted."""
TARIFF_WORDS = {
    "tariff": _either("tarif(f|a)?s?( name)?"),
    "detour": _either("(detour,circuity,umweg)( ?fa[ck]tor)?"),
    "max km": _either("max(imum)? (km|distance( km)?),range( km)?"),
}
"""Whole headers of the columns that only a table of tariffs has."""
DISTANCES = _either(
    r"((road|rail|driving|travel) )?(distances?,dist,entfernung(en)?,distanz,distancias?)( matrix)?( in)?( km)?,"
    "km,kilomet(er|re)s"
)
"""Whole headers of a distance that is in km or names no unit."""
OTHER_LENGTHS = _either(r"^(mi|miles|mileage)$,\bdist\w* (in )?(m|mi|miles|met(er|re)s)$")
"""Headers of a distance in miles or metres."""
