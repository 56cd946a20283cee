"""The words that planners use, in lower case and without accents.

`USUAL` words are taken at face value. `WIDER` ones, in English, Spanish, Portuguese, French and German, count only
where the usual ones leave something open, and never in a file that states its format.
"""

from __future__ import annotations

import re


def _roles(**synonyms: str) -> dict[str, list[str]]:
    return {role: [role.replace("_", " "), *filter(None, text.split(","))] for role, text in synonyms.items()}


def _either(words: str) -> re.Pattern[str]:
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
"""Too common to mean anything as one word of a longer header."""

FILLERS = _either(
    "id,name,code,no,site,node,city,location,point,facility,transport,transportation,shipping,lane,route,arc,edge,"
    "qty,quantity,amount,flow,volume,load,units?,t,kg,tons?,tonnes?,pallets?,cases,in,per,day,week,month,year,"
    "daily,weekly,monthly,annual,total,the"
)
OWNERS = _either("plant,factory,source,supplier,origin,customer,market,store,destination,warehouse,depot")
"""Dropped before an amount: `plant capacity`, `customer demand`."""
DEPOTS = _either(
    "warehouses?,depots?,dcs?,hubs?,almacen(es)?,bodegas?,cd,deposito,armazem,entrepots?,lager,"
    "distribution cent(er|re)s?"
)
RATE_WORDS = _either(
    r"\b(costs?,prices?,freight,tariffs?,rates?,c ?ij,costos?,costes?,custos?,couts?,\w*kosten,precios?,precos?,prix,"
    r"\w*preis,fletes?,fretes?,tarifas?,times?,hours?,days,duration,tiempos?,tempos?,temps,horas,heures,duree,\w*zeit,"
    r"dauer,stunden,distances?,distancias?,dist,entfernung(en)?,km,miles,co2,emissions?,emisiones,emissoes,risk,"
    r"deterioration,profit,penalty)\b"
)
NO_RATE_WORDS = _either(
    r"\b(lat,lon,lng,long,latitude?,longitude?,coord\w*,zip,date,fixed,fijo,fixo,fixe,fixkosten)\b,^[xy]$"
)
"""Columns of numbers that are neither amounts nor rates per unit."""
RATIO_WORDS = _either(r"\b(multipliers?,factors?,ratios?,utili[sz]ation,growth,pct,percent(age)?)\b")
BOUND_WORDS = {
    "min": _either(r"\b(minimums?,mandatory,lower (bound|limit)s?,minimos?)\b"),
    "max": _either(rf"\b(maximums?,upper (bound|limit)s?,maximos?,{WIDER_CAPACITY})\b"),
}
VEHICLE_WORDS = _either(r"\b(vehicle,truck,lorry,container,camion,fahrzeug,lkw)s?\b")
FLOWS = _either(
    "((optimal,optimized,planned,total,units?,quantity,qty,amount,amt,tons) )*"
    "(flows?,shipments?,shipped,ship,sent,allocations?,allocated,quantity,qty,x ?ij,flujos?,fluxos?,flux,fluss,"
    "envios?,transportmenge,decisions?,decision variables?,solution)( (units?,quantity,qty,amount,tons))?"
)
FLAGS = _either("(is )?(allowed,available,open,active,enabled,exists,feasible,permitted)")
ROUTES = _either("arcs?,routes?,lanes?,edges?,links?,od( pair)?,from to,rutas?,rotas?,arcos?,trajets?,strecken?")
PLAN_WORDS = _either(
    r"\b(shipments?,shipped,flows?,allocations?,solutions?,decisions?,variables?,results?,x ?ij,solucion,solucao,"
    r"losung,loesung,resultados?,resultats?,ergebnis,envios,asignacion,transportplan,transportmengen?)\b,^ship(ping)?$"
)
SUM_LINES = _either(
    r"lhs,(total,sum,units) .*(shipped,received,sent,out,in,delivered,used),shipped,received,sent,delivered,used,"
    r"in ?flow,out ?flow,enviado,recibido,recebido,slack,unused"
)
"""Rows and columns that a spreadsheet's solver adds up."""
SUMMARY_WORDS = _either(
    r"\b(objective,objetivo,objectif,zielfunktion,total,costs?,costo,custo,cout,\w*kosten,min z)\b,^z$"
)
SOLVER_REPORT = re.compile(
    r"(answer|sensitivity|limits|feasibility) report|informe de (respuestas|sensibilidad|confidencialidad|l.mites)|"
    r"relat.rio de (respostas?|sensibilidade|limites)|rapport d.{1,6}(r.ponses|solutions?|sensibilit.|limites)|"
    r"(antwort|sensitivit.ts|grenzwert)bericht",
    re.I,
)
TOTAL = r"(?i)((grand|sub)[ -]?)?(totals?|sum|summe|gesamt|suma|soma|somme|totaux)( [^0-9]*)?:?|Σ"
CORNER = re.compile(r"[\\/→↓]|->|^\W*(from|to)\b", re.I)

TYPE_HEADERS = ("type", "kind", "role", "category", "class", "tipo", "typ", "art")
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
"""What a header calls each kind of charge. Those without a kind leave it to the sites."""
MONEY = _either(
    r"\b(costs?,prices?,fees?,charges?,penalty,penalties,costos?,costes?,custos?,couts?,frais,\w*kosten,precios?,"
    r"precos?,prix,\w*preis)\b"
)
EMISSIONS = _either(r"\b(co2e?,carbon,ghg,emissions?,emissionen,emisiones,emissoes)\b")
NO_CHARGE = _either(r"\b(total,max,maximum,min,minimum,capacity,limit,budget,hours?,time,stock,inventory,balance)\b")
NET_GAINS = _either(
    r"\b(profits?,margins?,earnings,gewinn,deckungsbeitrag,marge,benefic\w+,ganancias?,lucros?,marge[mn])\b"
)
"""Criteria from which a cost is taken."""
TARIFF_WORDS = {
    "tariff": _either("tarif(f|a)?s?( name)?"),
    "detour": _either("(detour,circuity,umweg)( ?fa[ck]tor)?"),
    "max km": _either("max(imum)? (km|distance( km)?),range( km)?"),
}
DISTANCES = _either(
    r"((road|rail|driving|travel) )?(distances?,dist,entfernung(en)?,distanz,distancias?)( matrix)?( in)?( km)?,"
    "km,kilomet(er|re)s"
)
OTHER_LENGTHS = _either(r"^(mi|miles|mileage)$,\bdist\w* (in )?(m|mi|miles|met(er|re)s)$")
