# The paper's sample and models: `--config data=DIR preset=paper`. Tickers and names are those of
# its Table A2.
start: "2006-01-01"
end: "2015-12-31"
models: [rbgarch, garch]
hubs:
  [
    NAGAALLI, NAGAANRL, NAGAMICG, NAGANGMC, NAGANGPL, NAGANGTO, NAGANOND, NAGANORB, NGCAAECO,
    NGCGNYNY, NGGCANRS, NGGCCGLE, NGGCCOLG, NGGCT800, NGGCTR30, NGGCTRNZ, NGGCTXEW, NGGCTXEZ,
    NGNECNGO, NGNEIROQ, NGNEIZN2, NGNETNZ6, NGNETRNZ, NGRMCHEY, NGRMDENV, NGRMELPS, NGRMEPBD,
    NGRMKERN, NGRMNWES, NGTXEPP2, NGTXOASI, NGTXPERY, NGUSHHUB, NGWCEPEB, NGWCPGNE, NGWCPGSP,
    NGWCPGTP, NGWCSCAL, NTGSTXKA, SNNWPIPA
  ]
series:
  futures: [NG1, NG2, NG3, NG6, NG9, NG12]
  labels:
    NAGAALLI: "Alliance Pipeline Delivered"
    NAGAANRL: "Mid-Continent / ANR Lavrne (Custer, OK)"
    NAGAMICG: "Michigan Consolidated Gas (Detroit, MI)"
    NAGANGMC: "Mid-Continent Natural Gas Spot Price"
    NAGANGPL: "Mid-Continent / Chicago Citygate (Chicago, IL)"
    NAGANGTO: "Texas-Oklahoma East (Montgomery County, TX)"
    NAGANOND: "N. Natural Mainline (Clay County, KS)"
    NAGANORB: "N. Border Natural Gas Spot Price (Ventura, IA)"
    NGCAAECO: "AECO C Hub (Alberta, Canada)"
    NGCGNYNY: "TETCO M3 (New York, NY)"
    NGGCANRS: "Gulf Coast / ANR Southeast"
    NGGCCGLE: "Columbia Transmission TCO Pool (Leach, KY)"
    NGGCCOLG: "Columbia Gulf Onshore Louisiana Pool"
    NGGCT800: "Tennessee 800 Leg (SE Louisiana)"
    NGGCTR30: "Transco Station 30 (Wharton County, TX)"
    NGGCTRNZ: "Transco Station 65 (Beauregard Parish, LA)"
    NGGCTXEW: "TETCO West Louisiana"
    NGGCTXEZ: "TETCO East Louisiana"
    NGNECNGO: "Dominion South Point (Lebanon, OH)"
    NGNEIROQ: "Iroquois Gas Transmission System (Waddington, NY)"
    NGNEIZN2: "Iroquois Zone 2 (Wright, NY)"
    NGNETNZ6: "Tennessee Gas Pipeline Zone 6"
    NGNETRNZ: "Northeast Transco Zone 6 (Linden, NJ)"
    NGRMCHEY: "Cheyenne Hub (Cheyenne, WY)"
    NGRMDENV: "Colorado Interstate Gas Mainline"
    NGRMELPS: "Non-Bondad San Juan Basin (El Paso, TX / Blanco, NM)"
    NGRMEPBD: "Bondad San Juan Basin (El Paso, TX)"
    NGRMKERN: "Rocky Mountains / Kern River (Opal, WY)"
    NGRMNWES: "Northwest Pipeline (Stanfield, OR)"
    NGTXEPP2: "Permian Basin (West Texas)"
    NGTXOASI: "Waha Hub (Waha, TX)"
    NGTXPERY: "Columbia Mainline (Perryville, LA)"
    NGUSHHUB: "Henry Hub (Erath, LA)"
    NGWCEPEB: "El Paso South Mainline (El Paso, TX)"
    NGWCPGNE: "Pacific Gas and Electric Citygate (N. California)"
    NGWCPGSP: "Northwest Transmission (Malin, OR)"
    NGWCPGTP: "Pacific Gas and Electric Topock (Topock, AZ)"
    NGWCSCAL: "Southern California Border"
    NTGSTXKA: "Katy Texas Area"
    SNNWPIPA: "Eastern Oklahoma Panhandle Field Zone (Haven, KS)"
