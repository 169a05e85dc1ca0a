<?xml version="1.0" encoding="utf-8"?>
<TS version="2.1" language="de">
 <context>
  <name>Plumbline</name>
  <message>
   <source>'{}' is no height. Type a number.</source>
   <translation>'{}' ist keine Höhe. Geben Sie eine Zahl ein.</translation>
  </message>
  <message>
   <source>0.3048 for feet. Empty: the unit that the file declares, else metres.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>1 fault named</source>
   <translation>1 Fehler benannt</translation>
  </message>
  <message>
   <source>1 left out</source>
   <translation>1 weggelassen</translation>
  </message>
  <message>
   <source>1 misclosure beyond the tolerance</source>
   <translation>1 Widerspruch außerhalb der Fehlergrenze</translation>
  </message>
  <message>
   <source>1 outlier by chance</source>
   <translation>1 zufälliger Ausreißer</translation>
  </message>
  <message>
   <source>1 suspect row</source>
   <translation>1 verdächtige Zeile</translation>
  </message>
  <message>
   <source>1 warning</source>
   <translation>1 Warnung</translation>
  </message>
  <message>
   <source>1 with a lowered weight</source>
   <translation>1 mit verringertem Gewicht</translation>
  </message>
  <message>
   <source>; your '{}' is kept</source>
   <translation>; Ihre Spalte „{}“ bleibt erhalten</translation>
  </message>
  <message>
   <source>A dynamic height is the geopotential number divided by this value. The default is the normal gravity of GRS80 at the latitude 45°.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>A given k</source>
   <translation>Ein vorgegebenes k</translation>
  </message>
  <message>
   <source>A height that the level recorded may differ by this much from the height that its readings give. Empty: twice the last digit of the readings, but at least 1 mm.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>A levelled side</source>
   <translation>Eine nivellierte Seite</translation>
  </message>
  <message>
   <source>A longer sight gets a warning. If you leave this empty, the order of the levelling sets it.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>A mark that has sunk or risen by this much needs action.</source>
   <translation>Bei einem Punkt, der sich so weit gesenkt oder gehoben hat, besteht Handlungsbedarf.</translation>
  </message>
  <message>
   <source>A new station keeps off steeper slopes.</source>
   <translation>Eine neue Station meidet steilere Hänge.</translation>
  </message>
  <message>
   <source>A new station on the shaded ground would see the selection. Shift-click adds to it.</source>
   <translation>Eine neue Station im schattierten Gelände sähe die Auswahl. Umschalt+Klick erweitert sie.</translation>
  </message>
  <message>
   <source>A point layer, or a table of stations.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>A raster in any CRS. Sights must clear them, but stations stand on the DEM.</source>
   <translation>Ein Raster in beliebigem KBS. Visuren müssen darüber führen, Stationen stehen aber auf dem DGM.</translation>
  </message>
  <message>
   <source>A raster with the height of the geoid above the ellipsoid, in any format that GDAL opens.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>A row for each setup, in the order in which you levelled. A row may also be a whole run.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>A shorter section or loop gets the tolerance of this length, so that the limit does not become too strict.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>A sight counts as clear only if it stays at least this far above the ground.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>A station's label gives the predicted error of its height, and after ↑ its mast. A mast on a blocked sight would open that sight, but is not planned.</source>
   <translation>Am Punkt stehen der erwartete Fehler seiner Höhe und nach ↑ sein Mast. Ein Mast an einer verdeckten Visur würde sie öffnen, ist aber nicht geplant.</translation>
  </message>
  <message>
   <source>A surface model</source>
   <translation>Ein Oberflächenmodell</translation>
  </message>
  <message>
   <source>A table of backsights, intermediate sights and foresights, in the order of the work.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Above the DEM</source>
   <translation>Über dem DGM</translation>
  </message>
  <message>
   <source>Above the target: {}.</source>
   <translation>Über dem Ziel: {}.</translation>
  </message>
  <message>
   <source>Accept</source>
   <translation>Übernehmen</translation>
  </message>
  <message>
   <source>Accept an empty table of sights</source>
   <translation>Leere Tabelle der Visuren zulassen</translation>
  </message>
  <message>
   <source>Accept them and search again.</source>
   <translation>Übernehmen Sie sie und suchen Sie erneut.</translation>
  </message>
  <message>
   <source>Accumulated difference</source>
   <translation>Aufsummierte Differenz</translation>
  </message>
  <message>
   <source>Add files…</source>
   <translation>Dateien hinzufügen…</translation>
  </message>
  <message>
   <source>Add the field files of an earlier survey…</source>
   <translation>Felddateien einer früheren Messung hinzufügen…</translation>
  </message>
  <message>
   <source>Added in turn</source>
   <translation>Ergänzt in Schritt</translation>
  </message>
  <message>
   <source>Additive constant [m]</source>
   <translation>Additionskonstante [m]</translation>
  </message>
  <message>
   <source>Adjust geopotential numbers</source>
   <translation>Geopotentielle Koten ausgleichen</translation>
  </message>
  <message>
   <source>Adjusted</source>
   <translation>Ausgeglichen</translation>
  </message>
  <message>
   <source>Adjusted directions</source>
   <translation>Ausgeglichene Richtungen</translation>
  </message>
  <message>
   <source>Adjusted distance</source>
   <translation>Ausgeglichene Strecke</translation>
  </message>
  <message>
   <source>Adjusted heights</source>
   <translation>Ausgeglichene Höhen</translation>
  </message>
  <message>
   <source>Adjusted levelling</source>
   <translation>Ausgeglichenes Nivellement</translation>
  </message>
  <message>
   <source>Adjusted sights</source>
   <translation>Ausgeglichene Visuren</translation>
  </message>
  <message>
   <source>All files</source>
   <translation>Alle Dateien</translation>
  </message>
  <message>
   <source>All steps together leave {} at {}.</source>
   <translation>Alle Schritte zusammen lassen {} in {}.</translation>
  </message>
  <message>
   <source>Allowed</source>
   <translation>Zulässig</translation>
  </message>
  <message>
   <source>Allowed ground</source>
   <translation>Erlaubte Flächen</translation>
  </message>
  <message>
   <source>Along the line</source>
   <translation>Entlang der Linie</translation>
  </message>
  <message>
   <source>Amplitude of the daily wave [K]</source>
   <translation>Amplitude des Tagesgangs [K]</translation>
  </message>
  <message>
   <source>Amplitude of the radiation term [K]</source>
   <translation>Amplitude des Strahlungsglieds [K]</translation>
  </message>
  <message>
   <source>Angle unit</source>
   <translation>Winkelmaß</translation>
  </message>
  <message>
   <source>Angles</source>
   <translation>Winkel</translation>
  </message>
  <message>
   <source>Apply deflections of the vertical</source>
   <translation>Lotabweichungen anbringen</translation>
  </message>
  <message>
   <source>Arc on the ellipsoid</source>
   <translation>Bogen auf dem Ellipsoid</translation>
  </message>
  <message>
   <source>As given</source>
   <translation>Wie angegeben</translation>
  </message>
  <message>
   <source>As in the table</source>
   <translation>Wie in der Tabelle</translation>
  </message>
  <message>
   <source>As layers</source>
   <translation>Als Layer</translation>
  </message>
  <message>
   <source>As listed</source>
   <translation>Wie aufgelistet</translation>
  </message>
  <message>
   <source>Assumed error</source>
   <translation>Angesetzter Fehler</translation>
  </message>
  <message>
   <source>Astronomical</source>
   <translation>Astronomisch</translation>
  </message>
  <message>
   <source>Astronomical levelling</source>
   <translation>Astronomisches Nivellement</translation>
  </message>
  <message>
   <source>At each station.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>At half the height</source>
   <translation>In halber Höhe</translation>
  </message>
  <message>
   <source>At least one station needs a height and fixed = 1, or a GNSS height in the column h_ell.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>At least one station needs a height and fixed = 1.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Atmospheric correction</source>
   <translation>Atmosphärische Korrektion</translation>
  </message>
  <message>
   <source>Author</source>
   <translation>Bearbeiter</translation>
  </message>
  <message>
   <source>Automatic</source>
   <translation>Automatisch</translation>
  </message>
  <message>
   <source>Azimuth [{}]</source>
   <translation>Azimut [{}]</translation>
  </message>
  <message>
   <source>Azimuths count from true north. The printed values come from the DEM, and serve only to find the targets. Measure each instrument and target height above its mark.</source>
   <translation>Azimute zählen ab geografisch Nord. Die gedruckten Werte stammen aus dem DGM und dienen nur zum Auffinden der Ziele. Messen Sie jede Instrumenten- und Zielhöhe über der Vermarkung.</translation>
  </message>
  <message>
   <source>Backsight</source>
   <translation>Rückblick</translation>
  </message>
  <message>
   <source>Baeschlin</source>
   <translation>Baeschlin</translation>
  </message>
  <message>
   <source>Barrell and Sears</source>
   <translation>Barrell und Sears</translation>
  </message>
  <message>
   <source>Bearing of the major axis</source>
   <translation>Richtung der großen Achse</translation>
  </message>
  <message>
   <source>Benchmark</source>
   <translation>Höhenfestpunkt</translation>
  </message>
  <message>
   <source>Benchmarks</source>
   <translation>Höhenfestpunkte</translation>
  </message>
  <message>
   <source>Between the valley points.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Blocked by {} m, {:.0f} m before the target.</source>
   <translation>Verdeckt um {} m, {:.0f} m vor dem Ziel.</translation>
  </message>
  <message>
   <source>Blocked by {} m, {:.0f} m from the instrument.</source>
   <translation>Verdeckt um {} m, {:.0f} m vom Instrument.</translation>
  </message>
  <message>
   <source>Both</source>
   <translation>Beides</translation>
  </message>
  <message>
   <source>Both ways</source>
   <translation>In beide Richtungen</translation>
  </message>
  <message>
   <source>Bouguer anomaly</source>
   <translation>Bougueranomalie</translation>
  </message>
  <message>
   <source>By how much the staves are too long, according to their calibration. 20 ppm adds 2 mm to a rise of 100 m.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>By length</source>
   <translation>Nach der Länge</translation>
  </message>
  <message>
   <source>By the errors</source>
   <translation>Nach den Fehlern</translation>
  </message>
  <message>
   <source>By the number of setups</source>
   <translation>Nach der Zahl der Aufstellungen</translation>
  </message>
  <message>
   <source>By the residuals</source>
   <translation>Nach den Verbesserungen</translation>
  </message>
  <message>
   <source>By the weight column</source>
   <translation>Nach der Gewichtsspalte</translation>
  </message>
  <message>
   <source>CRS of easting and northing</source>
   <translation>KBS von Rechts- und Hochwert</translation>
  </message>
  <message>
   <source>CRS of the coordinates</source>
   <translation>KBS der Koordinaten</translation>
  </message>
  <message>
   <source>Cancel</source>
   <translation>Abbrechen</translation>
  </message>
  <message>
   <source>Cancelled. Nothing was written.</source>
   <translation>Abgebrochen. Es wurde nichts geschrieben.</translation>
  </message>
  <message>
   <source>Cancelled. Press Run to start again.</source>
   <translation>Abgebrochen. Starten Sie die Berechnung erneut.</translation>
  </message>
  <message>
   <source>Caption</source>
   <translation>Erläuterung</translation>
  </message>
  <message>
   <source>Carrier wavelength [µm]</source>
   <translation>Trägerwellenlänge [µm]</translation>
  </message>
  <message>
   <source>Cause</source>
   <translation>Ursache</translation>
  </message>
  <message>
   <source>Causes</source>
   <translation>Ursachen</translation>
  </message>
  <message>
   <source>Change</source>
   <translation>Änderung</translation>
  </message>
  <message>
   <source>Change [mm]</source>
   <translation>Änderung [mm]</translation>
  </message>
  <message>
   <source>Change of height over time</source>
   <translation>Höhenänderung im Lauf der Zeit</translation>
  </message>
  <message>
   <source>Chart</source>
   <translation>Diagramm</translation>
  </message>
  <message>
   <source>Check each. A tie to another known height would help to decide.</source>
   <translation>Prüfen Sie jede. Ein Anschluss an eine weitere bekannte Höhe hilft bei der Entscheidung.</translation>
  </message>
  <message>
   <source>Check each. Measuring {} → {} again would help to decide.</source>
   <translation>Prüfen Sie jede. Eine neue Messung {} → {} hilft bei der Entscheidung.</translation>
  </message>
  <message>
   <source>Check each. Measuring {} → {} would help to decide.</source>
   <translation>Prüfen Sie jede. Eine Messung {} → {} hilft bei der Entscheidung.</translation>
  </message>
  <message>
   <source>Check it. If it is right, the targets set up there are off by as much the other way.</source>
   <translation>Prüfen Sie sie. Stimmt sie, so sind die Ziele, die dort standen, um ebenso viel in der Gegenrichtung falsch.</translation>
  </message>
  <message>
   <source>Check its readings and the points that the staff stood on, or leave it out.</source>
   <translation>Prüfen Sie die Ablesungen und die Lattenstandpunkte, oder lassen Sie die Messung weg.</translation>
  </message>
  <message>
   <source>Check its target height and its readings, or leave it out.</source>
   <translation>Prüfen Sie Zielhöhe und Ablesungen, oder lassen Sie die Messung weg.</translation>
  </message>
  <message>
   <source>Check the antenna's height.</source>
   <translation>Prüfen Sie die Antennenhöhe.</translation>
  </message>
  <message>
   <source>Check the height and the mark, or do not hold it.</source>
   <translation>Prüfen Sie Höhe und Marke, oder geben Sie die Höhe frei.</translation>
  </message>
  <message>
   <source>Check the readings of both faces, or leave them out.</source>
   <translation>Prüfen Sie die Ablesungen beider Lagen, oder lassen Sie sie weg.</translation>
  </message>
  <message>
   <source>Check the target, the distance and what the ray passes over, or leave it out.</source>
   <translation>Prüfen Sie Ziel, Strecke und den Boden unter dem Strahl, oder lassen Sie die Messung weg.</translation>
  </message>
  <message>
   <source>Check which way it was measured, and correct the sign or the order of the names.</source>
   <translation>Prüfen Sie die Messrichtung, und berichtigen Sie das Vorzeichen oder die Reihenfolge der Namen.</translation>
  </message>
  <message>
   <source>Checked</source>
   <translation>Kontrolliert</translation>
  </message>
  <message>
   <source>Choose a DEM and place stations first.</source>
   <translation>Wählen Sie zuerst ein DGM und setzen Sie Stationen.</translation>
  </message>
  <message>
   <source>Choose a DEM first.</source>
   <translation>Wählen Sie zuerst ein DGM.</translation>
  </message>
  <message>
   <source>Choose a station layer first.</source>
   <translation>Wählen Sie zuerst einen Punktlayer.</translation>
  </message>
  <message>
   <source>Choose a station layer with known points first.</source>
   <translation>Wählen Sie zuerst einen Punktlayer mit Festpunkten.</translation>
  </message>
  <message>
   <source>Choose as many key fields in the source as in the target.</source>
   <translation>Wählen Sie in Quelle und Ziel gleich viele Schlüsselfelder.</translation>
  </message>
  <message>
   <source>Choose what to do</source>
   <translation>Maßnahme wählen</translation>
  </message>
  <message>
   <source>Classic</source>
   <translation>Klassisch</translation>
  </message>
  <message>
   <source>Clear by {} m.</source>
   <translation>Frei, Bodenabstand {} m.</translation>
  </message>
  <message>
   <source>Clear from k</source>
   <translation>Frei ab k</translation>
  </message>
  <message>
   <source>Clear it to take the DEM's height.</source>
   <translation>Leeren, um die Höhe des DGM zu nehmen.</translation>
  </message>
  <message>
   <source>Clear sights: {}. None leads to the datum.</source>
   <translation>Freie Visuren: {}. Keine führt zum Datum.</translation>
  </message>
  <message>
   <source>Clear sights: {}. Predicted error {}.</source>
   <translation>Freie Visuren: {}. Erwarteter Fehler {}.</translation>
  </message>
  <message>
   <source>Clear the plan</source>
   <translation>Plan leeren</translation>
  </message>
  <message>
   <source>Clearance</source>
   <translation>Bodenabstand</translation>
  </message>
  <message>
   <source>Clearance [m]</source>
   <translation>Bodenabstand [m]</translation>
  </message>
  <message>
   <source>Clearing around a station [m]</source>
   <translation>Lichtung um eine Station [m]</translation>
  </message>
  <message>
   <source>Click a station on the map.</source>
   <translation>Klicken Sie in der Karte auf einen Punkt.</translation>
  </message>
  <message>
   <source>Click and type. A grey height is the file's or the layer's, and is only compared.</source>
   <translation>Klicken und eingeben. Eine graue Höhe stammt aus der Datei oder dem Layer und wird nur verglichen.</translation>
  </message>
  <message>
   <source>Click on the map to place a station, and drag it to move it. Click a station to edit it and to shade the ground that sees it. Click a sight for its profile.</source>
   <translation>Ein Klick in die Karte setzt eine Station, Ziehen verschiebt sie. Klicken Sie auf eine Station, um sie zu bearbeiten und ihren Sichtbereich zu zeigen, oder auf eine Visur für ihr Profil.</translation>
  </message>
  <message>
   <source>Click on the map to place stations.</source>
   <translation>Klicken Sie in die Karte, um Stationen zu setzen.</translation>
  </message>
  <message>
   <source>Click two stations on the map, or drag a line.</source>
   <translation>Klicken Sie in der Karte auf zwei Punkte, oder ziehen Sie eine Linie.</translation>
  </message>
  <message>
   <source>Close each line or traverse on a known point, or observe it again.</source>
   <translation>Schließen Sie jeden Zug an einem bekannten Punkt ab, oder messen Sie ihn noch einmal.</translation>
  </message>
  <message>
   <source>Close it in other programs, or remove the layers.</source>
   <translation>Schließen Sie die Datei in anderen Programmen oder entfernen Sie die Layer.</translation>
  </message>
  <message>
   <source>Closing height</source>
   <translation>Abschlusshöhe</translation>
  </message>
  <message>
   <source>Coarse DEM</source>
   <translation>Grobes DGM</translation>
  </message>
  <message>
   <source>Coarse DEM: CRS</source>
   <translation>Grobes DGM: KBS</translation>
  </message>
  <message>
   <source>Coarse DEM: band</source>
   <translation>Grobes DGM: Band</translation>
  </message>
  <message>
   <source>Coarse DEM: metres per height unit</source>
   <translation>Grobes DGM: Meter je Höheneinheit</translation>
  </message>
  <message>
   <source>Collimation correction</source>
   <translation>Ziellinienkorrektion</translation>
  </message>
  <message>
   <source>Collimation error [″]</source>
   <translation>Ziellinienfehler [″]</translation>
  </message>
  <message>
   <source>Collocation</source>
   <translation>Kollokation</translation>
  </message>
  <message>
   <source>Column</source>
   <translation>Spalte</translation>
  </message>
  <message>
   <source>Columns</source>
   <translation>Spalten</translation>
  </message>
  <message>
   <source>Columns of a point file without a header</source>
   <translation>Spalten einer Punktdatei ohne Kopfzeile</translation>
  </message>
  <message>
   <source>Columns to write</source>
   <translation>Zu schreibende Spalten</translation>
  </message>
  <message>
   <source>Columns…</source>
   <translation>Spalten…</translation>
  </message>
  <message>
   <source>Combined</source>
   <translation>Kombiniert</translation>
  </message>
  <message>
   <source>Compare epochs</source>
   <translation>Epochen vergleichen</translation>
  </message>
  <message>
   <source>Compare with an earlier survey</source>
   <translation>Mit einer früheren Messung vergleichen</translation>
  </message>
  <message>
   <source>Compare with an earlier survey…</source>
   <translation>Mit einer früheren Messung vergleichen…</translation>
  </message>
  <message>
   <source>Comparing with the layer…</source>
   <translation>Vergleich mit dem Layer…</translation>
  </message>
  <message>
   <source>Compute</source>
   <translation>Berechnen</translation>
  </message>
  <message>
   <source>Computing…</source>
   <translation>Berechnung läuft…</translation>
  </message>
  <message>
   <source>Control</source>
   <translation>Anschlusshöhen</translation>
  </message>
  <message>
   <source>Convert heights</source>
   <translation>Höhen umrechnen</translation>
  </message>
  <message>
   <source>Converted heights</source>
   <translation>Umgerechnete Höhen</translation>
  </message>
  <message>
   <source>Converts stations and DEMs whose CRSs declare ellipsoidal heights, or different height systems.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Corrected benchmarks</source>
   <translation>Korrigierte Höhenfestpunkte</translation>
  </message>
  <message>
   <source>Corrected distance</source>
   <translation>Korrigierte Strecke</translation>
  </message>
  <message>
   <source>Correction for the air</source>
   <translation>Atmosphärische Reduktion</translation>
  </message>
  <message>
   <source>Cost of a station [pointings]</source>
   <translation>Aufwand je Standpunkt [Zielungen]</translation>
  </message>
  <message>
   <source>Count</source>
   <translation>Anzahl</translation>
  </message>
  <message>
   <source>Curvature of the plumb lines</source>
   <translation>Krümmung der Lotlinien</translation>
  </message>
  <message>
   <source>Custom</source>
   <translation>Eigene</translation>
  </message>
  <message>
   <source>DEM</source>
   <translation>DGM</translation>
  </message>
  <message>
   <source>DEM height [m]</source>
   <translation>DGM-Höhe [m]</translation>
  </message>
  <message>
   <source>DEM: CRS</source>
   <translation>DGM: KBS</translation>
  </message>
  <message>
   <source>DEM: band</source>
   <translation>DGM: Band</translation>
  </message>
  <message>
   <source>DEM: metres per height unit</source>
   <translation>DGM: Meter je Höheneinheit</translation>
  </message>
  <message>
   <source>Daily wave</source>
   <translation>Tageswelle</translation>
  </message>
  <message>
   <source>Data</source>
   <translation>Daten</translation>
  </message>
  <message>
   <source>Date</source>
   <translation>Datum</translation>
  </message>
  <message>
   <source>Date, such as 2024-05-02</source>
   <translation>Datum, etwa 2.5.2024</translation>
  </message>
  <message>
   <source>Dates</source>
   <translation>Messtage</translation>
  </message>
  <message>
   <source>Datum</source>
   <translation>Lagerung</translation>
  </message>
  <message>
   <source>Datum and tests</source>
   <translation>Datum und Tests</translation>
  </message>
  <message>
   <source>Datum of the deflections</source>
   <translation>Datum der Lotabweichungen</translation>
  </message>
  <message>
   <source>Decisions</source>
   <translation>Entscheidungen</translation>
  </message>
  <message>
   <source>Deflection</source>
   <translation>Lotabweichung</translation>
  </message>
  <message>
   <source>Deflection to the east</source>
   <translation>Lotabweichung nach Osten</translation>
  </message>
  <message>
   <source>Deflection to the north</source>
   <translation>Lotabweichung nach Norden</translation>
  </message>
  <message>
   <source>Deflection, east</source>
   <translation>Lotabweichung, Ost</translation>
  </message>
  <message>
   <source>Deflection, north</source>
   <translation>Lotabweichung, Nord</translation>
  </message>
  <message>
   <source>Deflections</source>
   <translation>Lotabweichungen</translation>
  </message>
  <message>
   <source>Deflections from</source>
   <translation>Lotabweichungen aus</translation>
  </message>
  <message>
   <source>Deflections from a geoid</source>
   <translation>Lotabweichungen aus einem Geoid</translation>
  </message>
  <message>
   <source>Deflections that are computed from astronomical coordinates refer to this datum. If you leave it empty, they refer to the datum of the stations.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Degrees</source>
   <translation>Grad</translation>
  </message>
  <message>
   <source>Degrees of freedom</source>
   <translation>Freiheitsgrade</translation>
  </message>
  <message>
   <source>Degrees, minutes and seconds</source>
   <translation>Grad, Minuten und Sekunden</translation>
  </message>
  <message>
   <source>Delete</source>
   <translation>Löschen</translation>
  </message>
  <message>
   <source>Detached: {}.</source>
   <translation>Getrennt: {}.</translation>
  </message>
  <message>
   <source>Detectable</source>
   <translation>Nachweisbar</translation>
  </message>
  <message>
   <source>Did not hold</source>
   <translation>Nicht stabil</translation>
  </message>
  <message>
   <source>Difference</source>
   <translation>Differenz</translation>
  </message>
  <message>
   <source>Differences from Helmert</source>
   <translation>Unterschiede zu Helmert</translation>
  </message>
  <message>
   <source>Direction</source>
   <translation>Richtung</translation>
  </message>
  <message>
   <source>Directions</source>
   <translation>Richtungen</translation>
  </message>
  <message>
   <source>Dispersion</source>
   <translation>Dispersion</translation>
  </message>
  <message>
   <source>Distance</source>
   <translation>Abstand</translation>
  </message>
  <message>
   <source>Distance [m]</source>
   <translation>Entfernung [m]</translation>
  </message>
  <message>
   <source>Distance along the line [km]</source>
   <translation>Weg entlang der Linie [km]</translation>
  </message>
  <message>
   <source>Distance as read</source>
   <translation>Gemessene Strecke</translation>
  </message>
  <message>
   <source>Distance to a</source>
   <translation>Abstand bis a</translation>
  </message>
  <message>
   <source>Distance to b</source>
   <translation>Abstand bis b</translation>
  </message>
  <message>
   <source>Distances</source>
   <translation>Distanzen</translation>
  </message>
  <message>
   <source>Distances against their means</source>
   <translation>Distanzen gegen ihre Mittel</translation>
  </message>
  <message>
   <source>Done by the instrument</source>
   <translation>Vom Instrument angebracht</translation>
  </message>
  <message>
   <source>Dynamic</source>
   <translation>Dynamisch</translation>
  </message>
  <message>
   <source>Dynamic correction</source>
   <translation>Dynamische Korrektion</translation>
  </message>
  <message>
   <source>Dynamic height</source>
   <translation>Dynamische Höhe</translation>
  </message>
  <message>
   <source>Dynamic misclosure</source>
   <translation>Dynamischer Widerspruch</translation>
  </message>
  <message>
   <source>Each control point against the others</source>
   <translation>Jeder Passpunkt gegen die übrigen</translation>
  </message>
  <message>
   <source>Each sector</source>
   <translation>Je Sektor</translation>
  </message>
  <message>
   <source>Each sight against the mean of its line</source>
   <translation>Jede Visur gegen das Mittel ihrer Linie</translation>
  </message>
  <message>
   <source>Each station has a GNSS height in h_ell, or a height above sea level in 'height'. A control point has both.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Earth curvature</source>
   <translation>Erdkrümmung</translation>
  </message>
  <message>
   <source>Easting</source>
   <translation>Rechtswert</translation>
  </message>
  <message>
   <source>Easting {}, northing {}</source>
   <translation>Rechtswert {}, Hochwert {}</translation>
  </message>
  <message>
   <source>Eccentricity as given</source>
   <translation>Gegebene Exzentrizität</translation>
  </message>
  <message>
   <source>Effort [pointings]</source>
   <translation>Aufwand [Zielungen]</translation>
  </message>
  <message>
   <source>Ellipsoidal</source>
   <translation>Ellipsoidisch</translation>
  </message>
  <message>
   <source>Ellipsoidal error</source>
   <translation>Ellipsoidischer Fehler</translation>
  </message>
  <message>
   <source>Ellipsoidal height</source>
   <translation>Ellipsoidische Höhe</translation>
  </message>
  <message>
   <source>Ellipsoidal rise</source>
   <translation>Ellipsoidischer Anstieg</translation>
  </message>
  <message>
   <source>Empty: a round number that makes them easy to see.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Empty: no limit.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Empty: the id, or from_id, to_id and set_id.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Empty: the same.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Empty: what the run computed. Your own columns are overwritten only if named here.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Entry</source>
   <translation>Eintrag</translation>
  </message>
  <message>
   <source>Epoch</source>
   <translation>Epoche</translation>
  </message>
  <message>
   <source>Epoch '{}'. {}</source>
   <translation>Epoche '{}'. {}</translation>
  </message>
  <message>
   <source>Epochs</source>
   <translation>Epochen</translation>
  </message>
  <message>
   <source>Epochs that survive only as heights with errors. Merged results of Plumbline serve as they are.</source>
   <translation>Epochen, von denen nur Höhen mit Fehlern erhalten sind. Zusammengeführte Ergebnisse von Plumbline eignen sich unverändert.</translation>
  </message>
  <message>
   <source>Equal</source>
   <translation>Gleich</translation>
  </message>
  <message>
   <source>Equal angles</source>
   <translation>Gleiche Winkel</translation>
  </message>
  <message>
   <source>Equal ratios</source>
   <translation>Gleiche Verhältnisse</translation>
  </message>
  <message>
   <source>Equiv. h [m]</source>
   <translation>Äquiv. H. [m]</translation>
  </message>
  <message>
   <source>Equivalent height</source>
   <translation>Äquivalenthöhe</translation>
  </message>
  <message>
   <source>Error</source>
   <translation>Fehler</translation>
  </message>
  <message>
   <source>Error [m]</source>
   <translation>Fehler [m]</translation>
  </message>
  <message>
   <source>Error above sea level</source>
   <translation>Fehler über dem Meer</translation>
  </message>
  <message>
   <source>Error above the mark</source>
   <translation>Fehler über der Marke</translation>
  </message>
  <message>
   <source>Error ellipses</source>
   <translation>Fehlerellipsen</translation>
  </message>
  <message>
   <source>Error from density and gravity</source>
   <translation>Fehler aus Dichte und Schwere</translation>
  </message>
  <message>
   <source>Error of 1 km of levelling [m]</source>
   <translation>Mittlerer Kilometerfehler des Nivellements [m]</translation>
  </message>
  <message>
   <source>Error of a GNSS height [m]</source>
   <translation>Fehler einer GNSS-Höhe [m]</translation>
  </message>
  <message>
   <source>Error of a deflection [″]</source>
   <translation>Mittlerer Fehler einer Lotabweichung [″]</translation>
  </message>
  <message>
   <source>Error of a distance [m]</source>
   <translation>Mittlerer Fehler einer Distanz [m]</translation>
  </message>
  <message>
   <source>Error of a distance, proportional part [ppm]</source>
   <translation>Mittlerer Fehler einer Distanz, proportionaler Teil [ppm]</translation>
  </message>
  <message>
   <source>Error of a k that is not estimated</source>
   <translation>Mittlerer Fehler eines nicht geschätzten k</translation>
  </message>
  <message>
   <source>Error of a zenith distance [″]</source>
   <translation>Mittlerer Fehler einer Zenitdistanz [″]</translation>
  </message>
  <message>
   <source>Error of an instrument or target height [m]</source>
   <translation>Mittlerer Fehler einer Instrumenten- oder Zielhöhe [m]</translation>
  </message>
  <message>
   <source>Error of gravity</source>
   <translation>Fehler der Schwere</translation>
  </message>
  <message>
   <source>Error of k</source>
   <translation>Mittlerer Fehler von k</translation>
  </message>
  <message>
   <source>Error of k, back</source>
   <translation>Fehler von k, zurück</translation>
  </message>
  <message>
   <source>Error of observed gravity [mGal]</source>
   <translation>Fehler der gemessenen Schwere [mGal]</translation>
  </message>
  <message>
   <source>Error of one pointing [″]</source>
   <translation>Richtungsfehler [″]</translation>
  </message>
  <message>
   <source>Error of one setup [m]</source>
   <translation>Fehler einer Aufstellung [m]</translation>
  </message>
  <message>
   <source>Error of the angle as read</source>
   <translation>Fehler des gemessenen Winkels</translation>
  </message>
  <message>
   <source>Error of the angle beyond the model [″]</source>
   <translation>Vom Modell nicht erfasster Winkelfehler [″]</translation>
  </message>
  <message>
   <source>Error of the deflection</source>
   <translation>Fehler der Lotabweichung</translation>
  </message>
  <message>
   <source>Error of the density [kg/m³]</source>
   <translation>Fehler der Dichte [kg/m³]</translation>
  </message>
  <message>
   <source>Error of the difference</source>
   <translation>Fehler des Unterschieds</translation>
  </message>
  <message>
   <source>Error of the direction</source>
   <translation>Fehler der Richtung</translation>
  </message>
  <message>
   <source>Error of the distance</source>
   <translation>Fehler der Strecke</translation>
  </message>
  <message>
   <source>Error of the distance as read</source>
   <translation>Fehler der gemessenen Strecke</translation>
  </message>
  <message>
   <source>Error of the free air's gradient [K/m]</source>
   <translation>Mittlerer Fehler des Gradienten der freien Luft [K/m]</translation>
  </message>
  <message>
   <source>Error of the geoid grid [m]</source>
   <translation>Fehler des Geoidrasters [m]</translation>
  </message>
  <message>
   <source>Error of the gradient</source>
   <translation>Fehler des Gradienten</translation>
  </message>
  <message>
   <source>Error of the height [mm]</source>
   <translation>Mittlerer Höhenfehler [mm]</translation>
  </message>
  <message>
   <source>Error of the horizontal distance</source>
   <translation>Fehler der Horizontalstrecke</translation>
  </message>
  <message>
   <source>Error of the levelled rise</source>
   <translation>Fehler des nivellierten Anstiegs</translation>
  </message>
  <message>
   <source>Error of the loop</source>
   <translation>Fehler der Schleife</translation>
  </message>
  <message>
   <source>Error of the mean</source>
   <translation>Fehler des Mittels</translation>
  </message>
  <message>
   <source>Error of the rate</source>
   <translation>Fehler der Rate</translation>
  </message>
  <message>
   <source>Error of the refraction angle</source>
   <translation>Fehler des Refraktionswinkels</translation>
  </message>
  <message>
   <source>Error of the rise</source>
   <translation>Fehler des Anstiegs</translation>
  </message>
  <message>
   <source>Error of the size</source>
   <translation>Fehler der Größe</translation>
  </message>
  <message>
   <source>Error of the step</source>
   <translation>Fehler des Schritts</translation>
  </message>
  <message>
   <source>Error of the target's height</source>
   <translation>Fehler der Zielpunkthöhe</translation>
  </message>
  <message>
   <source>Error of the zenith distance</source>
   <translation>Fehler der Zenitdistanz</translation>
  </message>
  <message>
   <source>Error toward east</source>
   <translation>Fehler nach Osten</translation>
  </message>
  <message>
   <source>Error toward north</source>
   <translation>Fehler nach Norden</translation>
  </message>
  <message>
   <source>Error with equal effort</source>
   <translation>Fehler bei gleichem Aufwand</translation>
  </message>
  <message>
   <source>Error with every sight</source>
   <translation>Fehler mit allen Visuren</translation>
  </message>
  <message>
   <source>Error with whole pointings</source>
   <translation>Fehler mit ganzen Zielungen</translation>
  </message>
  <message>
   <source>Error without refraction</source>
   <translation>Fehler ohne Refraktion</translation>
  </message>
  <message>
   <source>Error, east</source>
   <translation>Fehler, Ost</translation>
  </message>
  <message>
   <source>Error, first summit</source>
   <translation>Fehler, erster Gipfel</translation>
  </message>
  <message>
   <source>Error, north</source>
   <translation>Fehler, Nord</translation>
  </message>
  <message>
   <source>Error, second summit</source>
   <translation>Fehler, zweiter Gipfel</translation>
  </message>
  <message>
   <source>Errors and weights</source>
   <translation>Fehler und Gewichte</translation>
  </message>
  <message>
   <source>Errors of the distances</source>
   <translation>Fehler der Distanzen</translation>
  </message>
  <message>
   <source>Every clear sight up to this length counts as observed.</source>
   <translation>Jede freie Visur bis zu dieser Länge gilt als beobachtet.</translation>
  </message>
  <message>
   <source>Every limit that you leave empty comes from this order of the US Federal Geodetic Control Subcommittee. From the third order to the first, a section may miss by 12, 8, 6, 4 or 3 mm √km, and a loop by 12, 8, 6, 5 or 4.</source>
   <translation>Jede Grenze, die Sie leer lassen, folgt aus dieser Ordnung des US Federal Geodetic Control Subcommittee. Von der dritten bis zur ersten Ordnung darf eine Strecke um 12, 8, 6, 4 oder 3 mm √km abweichen, eine Schleife um 12, 8, 6, 5 oder 4.</translation>
  </message>
  <message>
   <source>Exact</source>
   <translation>Streng</translation>
  </message>
  <message>
   <source>Exchange the two names in these rows.</source>
   <translation>Tauschen Sie die beiden Namen in diesen Zeilen.</translation>
  </message>
  <message>
   <source>Expansion of the staves [ppm/K]</source>
   <translation>Ausdehnung der Latten [ppm/K]</translation>
  </message>
  <message>
   <source>Exponent of the power law</source>
   <translation>Exponent des Potenzgesetzes</translation>
  </message>
  <message>
   <source>Export the profile</source>
   <translation>Profil exportieren</translation>
  </message>
  <message>
   <source>Export…</source>
   <translation>Exportieren…</translation>
  </message>
  <message>
   <source>Factor on the errors</source>
   <translation>Faktor der Fehler</translation>
  </message>
  <message>
   <source>Feet</source>
   <translation>Fuß</translation>
  </message>
  <message>
   <source>Field book</source>
   <translation>Feldbuch</translation>
  </message>
  <message>
   <source>Field files</source>
   <translation>Messdateien</translation>
  </message>
  <message>
   <source>Field files, one for each epoch</source>
   <translation>Felddateien, eine je Epoche</translation>
  </message>
  <message>
   <source>Field sheet</source>
   <translation>Feldblatt</translation>
  </message>
  <message>
   <source>File</source>
   <translation>Datei</translation>
  </message>
  <message>
   <source>File '{}', line {}</source>
   <translation>Datei '{}', Zeile {}</translation>
  </message>
  <message>
   <source>File '{}', lines {}</source>
   <translation>Datei '{}', Zeilen {}</translation>
  </message>
  <message>
   <source>Files</source>
   <translation>Dateien</translation>
  </message>
  <message>
   <source>Findings</source>
   <translation>Befunde</translation>
  </message>
  <message>
   <source>Finds the sights, masts and new stations that help most.</source>
   <translation>Findet die Visuren, Masten und neuen Stationen, die am meisten helfen.</translation>
  </message>
  <message>
   <source>First order, class I</source>
   <translation>1. Ordnung, Klasse I</translation>
  </message>
  <message>
   <source>First order, class II</source>
   <translation>1. Ordnung, Klasse II</translation>
  </message>
  <message>
   <source>First row</source>
   <translation>Erste Zeile</translation>
  </message>
  <message>
   <source>First wavelength [µm]</source>
   <translation>Erste Wellenlänge [µm]</translation>
  </message>
  <message>
   <source>Fit to the control points</source>
   <translation>Anpassung an die Passpunkte</translation>
  </message>
  <message>
   <source>Fitted geoid grid</source>
   <translation>Angepasstes Geoidraster</translation>
  </message>
  <message>
   <source>Fixed</source>
   <translation>Fest</translation>
  </message>
  <message>
   <source>Fixed height</source>
   <translation>Feste Höhe</translation>
  </message>
  <message>
   <source>Fixed, but the true height is still to be entered: {}.</source>
   <translation>Fest, aber die wahre Höhe fehlt noch: {}.</translation>
  </message>
  <message>
   <source>Flat</source>
   <translation>Eben</translation>
  </message>
  <message>
   <source>For each new point.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>For epochs with decisions of their own: a JSON list of the parameters of fieldheights, such as [{"EPOCH": "May", "DATE": "2024-05-02", "INPUT": "may.gsi", "LEAVE_OUT": "P2&gt;P4"}].</source>
   <translation>Für Epochen mit eigenen Entscheidungen: eine JSON-Liste der Parameter von fieldheights, etwa [{"EPOCH": "May", "DATE": "2024-05-02", "INPUT": "may.gsi", "LEAVE_OUT": "P2&gt;P4"}].</translation>
  </message>
  <message>
   <source>For missing heights, and to find more clear sights for the target error.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>For models, whose field file may be a level's. Levelling is then adjusted alone.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>For the head of the report.</source>
   <translation>Für den Kopf des Berichts.</translation>
  </message>
  <message>
   <source>For the search on the DEM.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Foresight</source>
   <translation>Vorblick</translation>
  </message>
  <message>
   <source>Forget this job, but keep its layers</source>
   <translation>Diesen Auftrag vergessen, seine Layer behalten</translation>
  </message>
  <message>
   <source>Forward plus back</source>
   <translation>Hin plus rück</translation>
  </message>
  <message>
   <source>Forward plus back, summed [mm]</source>
   <translation>Hin plus zurück, aufsummiert [mm]</translation>
  </message>
  <message>
   <source>Free</source>
   <translation>Frei</translation>
  </message>
  <message>
   <source>Free convection</source>
   <translation>Freie Konvektion</translation>
  </message>
  <message>
   <source>Free-air anomaly</source>
   <translation>Freiluftanomalie</translation>
  </message>
  <message>
   <source>From</source>
   <translation>Von</translation>
  </message>
  <message>
   <source>From end to end.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>From known heights</source>
   <translation>Aus bekannten Höhen</translation>
  </message>
  <message>
   <source>From reciprocal sights</source>
   <translation>Aus gegenseitigen Visuren</translation>
  </message>
  <message>
   <source>From the grid, east</source>
   <translation>Aus dem Raster, Ost</translation>
  </message>
  <message>
   <source>From the grid, north</source>
   <translation>Aus dem Raster, Nord</translation>
  </message>
  <message>
   <source>From the line's mean [mm]</source>
   <translation>Abweichung vom Mittel [mm]</translation>
  </message>
  <message>
   <source>From the terrain, east</source>
   <translation>Aus dem Gelände, Ost</translation>
  </message>
  <message>
   <source>From the terrain, north</source>
   <translation>Aus dem Gelände, Nord</translation>
  </message>
  <message>
   <source>GNSS and geoid</source>
   <translation>GNSS und Geoid</translation>
  </message>
  <message>
   <source>GNSS height given</source>
   <translation>GNSS-Höhe gegeben</translation>
  </message>
  <message>
   <source>GNSS residual</source>
   <translation>GNSS-Verbesserung</translation>
  </message>
  <message>
   <source>GNSS test value</source>
   <translation>GNSS-Testgröße</translation>
  </message>
  <message>
   <source>GSI codes that mark a station</source>
   <translation>GSI-Codes für einen Standpunkt</translation>
  </message>
  <message>
   <source>Gain</source>
   <translation>Gewinn</translation>
  </message>
  <message>
   <source>Geoid grid</source>
   <translation>Geoidraster</translation>
  </message>
  <message>
   <source>Geoid's height</source>
   <translation>Geoidhöhe</translation>
  </message>
  <message>
   <source>Geopotential number</source>
   <translation>Geopotentielle Kote</translation>
  </message>
  <message>
   <source>Give one number for all rings, or a number for each ring. If you leave it empty, each ring has 8 sectors.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Give that as its error in SD_GEOID, or use a better grid.</source>
   <translation>Geben Sie das als seinen Fehler in SD_GEOID an, oder verwenden Sie ein besseres Raster.</translation>
  </message>
  <message>
   <source>Give the point in these rows a name of its own.</source>
   <translation>Geben Sie dem Punkt in diesen Zeilen einen eigenen Namen.</translation>
  </message>
  <message>
   <source>Given height</source>
   <translation>Gegebene Höhe</translation>
  </message>
  <message>
   <source>Go on from the field files of these layers</source>
   <translation>Mit den Messdateien dieser Layer weiterarbeiten</translation>
  </message>
  <message>
   <source>Goal</source>
   <translation>Ziel</translation>
  </message>
  <message>
   <source>Goes on for several steps, and shows them all before you accept.</source>
   <translation>Sucht mehrere Schritte weit und zeigt alle, bevor Sie sie übernehmen.</translation>
  </message>
  <message>
   <source>Gon</source>
   <translation>Gon</translation>
  </message>
  <message>
   <source>Gradient at 1 m at night [K/m]</source>
   <translation>Gradient in 1 m Höhe, nachts [K/m]</translation>
  </message>
  <message>
   <source>Gradient at 1 m at noon [K/m]</source>
   <translation>Gradient in 1 m Höhe, mittags [K/m]</translation>
  </message>
  <message>
   <source>Gradient of the free air [K/m]</source>
   <translation>Gradient der freien Luft [K/m]</translation>
  </message>
  <message>
   <source>Gravity</source>
   <translation>Schwere</translation>
  </message>
  <message>
   <source>Greatest difference of a level's recorded height [m]</source>
   <translation>Größte Abweichung einer registrierten Höhe [m]</translation>
  </message>
  <message>
   <source>Greatest difference of backsight and foresight [m]</source>
   <translation>Größter Unterschied der Zielweiten [m]</translation>
  </message>
  <message>
   <source>Greatest difference within a level's setup [m]</source>
   <translation>Größte Differenz in einer Aufstellung [m]</translation>
  </message>
  <message>
   <source>Greatest distance of a pair [m]</source>
   <translation>Größter Abstand eines Paares [m]</translation>
  </message>
  <message>
   <source>Greatest offset from the vertical plane [m]</source>
   <translation>Größter Abstand von der Vertikalebene [m]</translation>
  </message>
  <message>
   <source>Ground</source>
   <translation>Am Boden</translation>
  </message>
  <message>
   <source>Ground above the station</source>
   <translation>Gelände über dem Punkt</translation>
  </message>
  <message>
   <source>Ground below zero</source>
   <translation>Gelände unter null</translation>
  </message>
  <message>
   <source>Ground heights in any CRS.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Ground ignored around a mark [m]</source>
   <translation>Unbeachtetes Gelände um einen Punkt [m]</translation>
  </message>
  <message>
   <source>Haidl</source>
   <translation>Haidl</translation>
  </message>
  <message>
   <source>Haidl's k, by the time of day</source>
   <translation>Haidls k nach der Tageszeit</translation>
  </message>
  <message>
   <source>Haidl, short form</source>
   <translation>Haidl, Kurzform</translation>
  </message>
  <message>
   <source>Hammer</source>
   <translation>Hammer</translation>
  </message>
  <message>
   <source>Hangs on</source>
   <translation>Hängt an</translation>
  </message>
  <message>
   <source>Hartl's k, by height</source>
   <translation>Hartls k nach der Höhe</translation>
  </message>
  <message>
   <source>Heat flux at noon [W/m²]</source>
   <translation>Wärmestrom zu Mittag [W/m²]</translation>
  </message>
  <message>
   <source>Height</source>
   <translation>Höhe</translation>
  </message>
  <message>
   <source>Height [m]</source>
   <translation>Höhe [m]</translation>
  </message>
  <message>
   <source>Height about {:.0f} m, from the DEM</source>
   <translation>Höhe etwa {:.0f} m, aus dem DGM</translation>
  </message>
  <message>
   <source>Height above sea level</source>
   <translation>Höhe über dem Meer</translation>
  </message>
  <message>
   <source>Height difference</source>
   <translation>Höhenunterschied</translation>
  </message>
  <message>
   <source>Height differences</source>
   <translation>Höhenunterschiede</translation>
  </message>
  <message>
   <source>Height formula</source>
   <translation>Höhenformel</translation>
  </message>
  <message>
   <source>Height network</source>
   <translation>Höhennetz</translation>
  </message>
  <message>
   <source>Height of a</source>
   <translation>Höhe von a</translation>
  </message>
  <message>
   <source>Height of b</source>
   <translation>Höhe von b</translation>
  </message>
  <message>
   <source>Height released: {}</source>
   <translation>Höhe freigegeben: {}</translation>
  </message>
  <message>
   <source>Height {:.3f} m</source>
   <translation>Höhe {:.3f} m</translation>
  </message>
  <message>
   <source>Heights</source>
   <translation>Höhen</translation>
  </message>
  <message>
   <source>Heights above the ground</source>
   <translation>Höhen über dem Boden</translation>
  </message>
  <message>
   <source>Heights above the ground, or a surface model with heights like the DEM's.</source>
   <translation>Höhen über dem Boden oder ein Oberflächenmodell mit Höhen wie im DGM.</translation>
  </message>
  <message>
   <source>Heights from field files</source>
   <translation>Höhen aus Messdateien</translation>
  </message>
  <message>
   <source>Heights from {}</source>
   <translation>Höhen aus {}</translation>
  </message>
  <message>
   <source>Heights of epochs</source>
   <translation>Höhen von Epochen</translation>
  </message>
  <message>
   <source>Held</source>
   <translation>Festgehalten</translation>
  </message>
  <message>
   <source>Helmert</source>
   <translation>Helmert</translation>
  </message>
  <message>
   <source>Help</source>
   <translation>Hilfe</translation>
  </message>
  <message>
   <source>Highest mast [m]</source>
   <translation>Höchster Mast [m]</translation>
  </message>
  <message>
   <source>Horizontal directions to and from the new points.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Horizontal distance</source>
   <translation>Horizontalstrecke</translation>
  </message>
  <message>
   <source>How far an estimated k is expected to lie from K. With this, a set that has too few sights can still be solved; try 0.1. With REFRACTION=mixed it applies to the common k, and is 0.5 if you leave it empty.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>How much the grid scatters at benchmarks, as its maker states it. If you leave it empty, it is estimated from the control points, or else from the spacing of the grid.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>How much ξ and η scatter from station to station, where they are not given. It widens the errors and leaves the heights as they are. Try 7 for sights of some kilometres in high mountains, and 2 in hills.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>How the temperature changes with height, far above the ground. It is negative if the air gets colder upward.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>How uncertain the density of the rock below a benchmark is. A small value, such as 0.1, is taken as g/cm³.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>How uncertain the effect of the ground is: 0.5 means 50%. It changes only the stated errors.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>How well you measured the height of the instrument or the target above its mark. A height of zero has no error.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Hradilek's model for each set</source>
   <translation>Hradileks Modell je Satz</translation>
  </message>
  <message>
   <source>Hradilek's model for each station</source>
   <translation>Hradileks Modell je Standpunkt</translation>
  </message>
  <message>
   <source>Hypothesis</source>
   <translation>Hypothese</translation>
  </message>
  <message>
   <source>IAG 1999</source>
   <translation>IAG 1999</translation>
  </message>
  <message>
   <source>Id, northing, easting, height and description, which marks a provisional position.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Ids or patterns, such as 7003, BM*. Each such name is one point.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Ids that are one point</source>
   <translation>Nummern desselben Punktes</translation>
  </message>
  <message>
   <source>If the stations have gravity, the levelling is corrected for it. Turn this off to ignore their gravity.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>If the staves were read twice, the setup's two height differences may disagree by this much. Empty: three times the last digit of the readings, but at least 1 mm.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>If you give no table of sights, every pair of stations up to this distance apart is checked.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>If you turn this off, only the terrain correction is computed, which is quicker.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>If you turn this off, the Earth is flat and the Bouguer plate is infinite.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>If your distances connect more than three stations, enter the ids of the three corners, separated by commas.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Imbalance of sights</source>
   <translation>Zielweitendifferenz</translation>
  </message>
  <message>
   <source>Import observations</source>
   <translation>Beobachtungen importieren</translation>
  </message>
  <message>
   <source>In a block with such a code, word 42 is the station's id and word 43 the instrument height. Empty: 2, 20, 21.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>In a model, take it from the step that adjusts. If it is 'failed', nothing is written.</source>
   <translation>In einem Modell aus dem Schritt der Ausgleichung übernehmen. Bei „failed“ wird nichts geschrieben.</translation>
  </message>
  <message>
   <source>In the datum</source>
   <translation>Datumspunkt</translation>
  </message>
  <message>
   <source>In the model daily_wave, the temperature at the ground swings by this much above and below its daily mean.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>In the model power_law, the gradient follows this power of the height above the ground. With -1, it is half as large at 2 m as at 1 m.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Index error</source>
   <translation>Indexfehler</translation>
  </message>
  <message>
   <source>Index errors</source>
   <translation>Indexfehler</translation>
  </message>
  <message>
   <source>Inner radius</source>
   <translation>Innenradius</translation>
  </message>
  <message>
   <source>Inner radius [m]</source>
   <translation>Innerer Radius [m]</translation>
  </message>
  <message>
   <source>Instrument</source>
   <translation>Instrument</translation>
  </message>
  <message>
   <source>Instrument and its number</source>
   <translation>Instrument und Nummer</translation>
  </message>
  <message>
   <source>Instrument file</source>
   <translation>Instrumentendatei</translation>
  </message>
  <message>
   <source>Instrument height</source>
   <translation>Instrumentenhöhe</translation>
  </message>
  <message>
   <source>Instrument height [m]</source>
   <translation>Instrumentenhöhe [m]</translation>
  </message>
  <message>
   <source>Instrument height after [m]</source>
   <translation>Instrumentenhöhe nachher [m]</translation>
  </message>
  <message>
   <source>Instrument height as given</source>
   <translation>Gegebene Instrumentenhöhe</translation>
  </message>
  <message>
   <source>Instrument height before [m]</source>
   <translation>Instrumentenhöhe vorher [m]</translation>
  </message>
  <message>
   <source>Intersection</source>
   <translation>Vorwärtsschnitt</translation>
  </message>
  <message>
   <source>Intersection and resection</source>
   <translation>Vorwärts- und Rückwärtseinschneiden</translation>
  </message>
  <message>
   <source>It adds the correction for the mass of the atmosphere to the anomalies. At sea level, that is 0.87 mGal.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>It applies to sights from stations that have xi and eta. Their height differences are then ellipsoidal.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>It changes the stated errors, and not the predicted refraction.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>It closes below k = {}.</source>
   <translation>Die Sicht schließt sich unter k = {}.</translation>
  </message>
  <message>
   <source>It has a header</source>
   <translation>Sie hat eine Kopfzeile</translation>
  </message>
  <message>
   <source>It is about 1 for invar, 10 for fibreglass and 23 for aluminium.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>It is added to each distance, where no column add_const gives another value.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>It is applied to each distance, where no column scale_ppm gives another value. 1 ppm adds 1 mm to each kilometre.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>It is clear by {} m.</source>
   <translation>Sie ist um {} m frei.</translation>
  </message>
  <message>
   <source>It is positive if the line of sight rises. Leave it at 0 if the level has already corrected its readings.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>It is used beyond the edge of the DEM, and in its voids.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>It is used only if the weights follow the number of setups.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>It is used where no column rod_temp gives the temperature. If both are empty, the staves are not corrected for temperature.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>It is used where no column sd_dh gives the error. It grows with the square root of the length, so 4 km have twice this error.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>It is used where no column sd_dist gives the error.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>It is used where no column sd_gravity gives the error.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>It is used where no column sd_h_ell gives the error.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>It is used where no column sd_zenith gives the error.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>It lowers the weights of long sights.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>It needs a mast of {} m at {}, or {} m at {}.</source>
   <translation>Nötig ist ein Mast von {} m auf {} oder {} m auf {}.</translation>
  </message>
  <message>
   <source>It needs a mast of {} m at {}.</source>
   <translation>Sie braucht einen Mast von {} m auf {}.</translation>
  </message>
  <message>
   <source>It takes several steps to reach the target.</source>
   <translation>Bis zum Ziel sind mehrere Schritte nötig.</translation>
  </message>
  <message>
   <source>Its height is fixed.</source>
   <translation>Die Höhe ist fest.</translation>
  </message>
  <message>
   <source>Its radius. It holds for the one height, and not for the raster.</source>
   <translation>Ihr Radius. Sie gilt für die einheitliche Höhe, nicht für das Raster.</translation>
  </message>
  <message>
   <source>Jobs of field files</source>
   <translation>Aufträge aus Felddateien</translation>
  </message>
  <message>
   <source>Keep a copy</source>
   <translation>Kopie behalten</translation>
  </message>
  <message>
   <source>Keep a copy of this table as a layer</source>
   <translation>Kopie dieser Tabelle als Layer behalten</translation>
  </message>
  <message>
   <source>Keep this in the project, for layouts and the attribute table.</source>
   <translation>Im Projekt behalten, für Layouts und die Attributtabelle.</translation>
  </message>
  <message>
   <source>Key</source>
   <translation>Schlüssel</translation>
  </message>
  <message>
   <source>Key in the layer</source>
   <translation>Schlüssel im Layer</translation>
  </message>
  <message>
   <source>Key in the results</source>
   <translation>Schlüssel in den Ergebnissen</translation>
  </message>
  <message>
   <source>Kind</source>
   <translation>Art</translation>
  </message>
  <message>
   <source>Kind of a GNSS point's height: above the geoid, above the ellipsoid, or on the site's own datum</source>
   <translation>Bezug der GNSS-Höhe in der Datei: Geoid, Ellipsoid oder ein örtliches Datum</translation>
  </message>
  <message>
   <source>Known heights</source>
   <translation>Bekannte Höhen</translation>
  </message>
  <message>
   <source>Known heights are</source>
   <translation>Bekannte Höhen sind</translation>
  </message>
  <message>
   <source>Known points, and new ones with fixed = 0 at their rough positions.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Known points, and new ones with fixed = 0. These need no position.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Label</source>
   <translation>Beschriftung</translation>
  </message>
  <message>
   <source>Lakes and seas</source>
   <translation>Seen und Meere</translation>
  </message>
  <message>
   <source>Last row</source>
   <translation>Letzte Zeile</translation>
  </message>
  <message>
   <source>Last step</source>
   <translation>Letzter Schritt</translation>
  </message>
  <message>
   <source>Lasting refraction</source>
   <translation>Bleibende Refraktion</translation>
  </message>
  <message>
   <source>Lasting refraction of a line [″]</source>
   <translation>Bleibende Refraktion einer Visur [″]</translation>
  </message>
  <message>
   <source>Latest</source>
   <translation>Neueste</translation>
  </message>
  <message>
   <source>Latitude {:.6f}°, longitude {:.6f}° (WGS 84)</source>
   <translation>Breite {:.6f}°, Länge {:.6f}° (WGS 84)</translation>
  </message>
  <message>
   <source>Layer '{}' cannot be edited. Check that its file may be written.</source>
   <translation>Der Layer '{}' lässt sich nicht bearbeiten. Prüfen Sie die Schreibrechte seiner Datei.</translation>
  </message>
  <message>
   <source>Layer '{}' could not be saved, and is as it was: {}</source>
   <translation>Der Layer '{}' ließ sich nicht speichern und ist unverändert: {}</translation>
  </message>
  <message>
   <source>Layer '{}' could not be saved, and may be damaged. Its earlier file is kept as {}.</source>
   <translation>Layer „{}“ konnte nicht gespeichert werden und ist womöglich beschädigt. Seine frühere Datei liegt unter {}.</translation>
  </message>
  <message>
   <source>Layer '{}' has no column {}. Choose another.</source>
   <translation>Der Layer '{}' hat keine Spalte {}. Wählen Sie eine andere.</translation>
  </message>
  <message>
   <source>Layer '{}' is a workbook or text file, which QGIS would rewrite whole, without its formulas and formats. Nothing was changed. Save the result as a file or sheet of its own, which has your columns too, or export the layer to a GeoPackage and write to that.</source>
   <translation>Layer „{}“ ist eine Arbeitsmappe oder Textdatei, die QGIS ganz neu schreiben würde, ohne Formeln und Formate. Nichts wurde geändert. Speichern Sie das Ergebnis als eigene Datei oder eigenes Blatt, das auch Ihre Spalten enthält, oder exportieren Sie den Layer in ein GeoPackage und schreiben Sie dorthin.</translation>
  </message>
  <message>
   <source>Layer '{}' is read-only. Allow editing, or export it to a GeoPackage. Nothing was changed.</source>
   <translation>Layer „{}“ ist schreibgeschützt. Erlauben Sie die Bearbeitung oder exportieren Sie ihn in ein GeoPackage. Nichts wurde geändert.</translation>
  </message>
  <message>
   <source>Layer '{}' refused the column '{}'. Nothing was changed.</source>
   <translation>Der Layer '{}' hat die Spalte '{}' abgelehnt. Nichts wurde geändert.</translation>
  </message>
  <message>
   <source>Layer '{}', column '{}' ({}) cannot hold '{}'. Rename or remove that column. Nothing was changed.</source>
   <translation>Layer '{}': Die Spalte '{}' ({}) kann '{}' nicht aufnehmen. Benennen Sie sie um, oder entfernen Sie sie. Nichts wurde geändert.</translation>
  </message>
  <message>
   <source>Layer '{}', column '{}' is a key, joined or virtual, so it cannot be written. Nothing was changed.</source>
   <translation>Layer '{}': Die Spalte '{}' ist ein Schlüssel, verknüpft oder virtuell und daher nicht beschreibbar. Nichts wurde geändert.</translation>
  </message>
  <message>
   <source>Layer '{}', row {}</source>
   <translation>Layer '{}', Zeile {}</translation>
  </message>
  <message>
   <source>Layer '{}', rows {}</source>
   <translation>Layer '{}', Zeilen {}</translation>
  </message>
  <message>
   <source>Layer '{}', rows {} and {}: duplicate key '{}'. Make the keys unique, or choose other key fields, such as fid. Nothing was changed.</source>
   <translation>Layer '{}', Zeilen {} und {}: Der Schlüssel '{}' ist doppelt. Machen Sie die Schlüssel eindeutig, oder wählen Sie andere Schlüsselfelder, etwa fid. Nichts wurde geändert.</translation>
  </message>
  <message>
   <source>Layer to write to</source>
   <translation>Ziellayer</translation>
  </message>
  <message>
   <source>Least blunder found</source>
   <translation>Kleinster erkennbarer Fehler</translation>
  </message>
  <message>
   <source>Least blunder, back</source>
   <translation>Kleinster Fehler, zurück</translation>
  </message>
  <message>
   <source>Least clearance [m]</source>
   <translation>Bodenabstand ab [m]</translation>
  </message>
  <message>
   <source>Least clearance at</source>
   <translation>Kleinster Bodenabstand bei</translation>
  </message>
  <message>
   <source>Least error</source>
   <translation>Kleinster Fehler</translation>
  </message>
  <message>
   <source>Least error of a sight [m]</source>
   <translation>Kleinster Fehler einer Visur [m]</translation>
  </message>
  <message>
   <source>Least length for the tolerance [m]</source>
   <translation>Mindestlänge für die Toleranz [m]</translation>
  </message>
  <message>
   <source>Leave it out</source>
   <translation>Weglassen</translation>
  </message>
  <message>
   <source>Leave out the worst in turn</source>
   <translation>Jeweils den schlechtesten weglassen</translation>
  </message>
  <message>
   <source>Left out</source>
   <translation>Weggelassen</translation>
  </message>
  <message>
   <source>Left out: {}</source>
   <translation>Weggelassen: {}</translation>
  </message>
  <message>
   <source>Legend</source>
   <translation>Legende</translation>
  </message>
  <message>
   <source>Leica GSI, Trimble M5, REC500 or JobXML, Sokkia SDR, Carlson RW5, Nikon RAW, Autodesk FBK, Star*Net or GNU Gama XML; or a field book as CSV. It may also be a folder, or several paths joined by semicolons.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Length</source>
   <translation>Länge</translation>
  </message>
  <message>
   <source>Length [m]</source>
   <translation>Länge [m]</translation>
  </message>
  <message>
   <source>Levelled</source>
   <translation>Nivelliert</translation>
  </message>
  <message>
   <source>Levelled height</source>
   <translation>Nivellierte Höhe</translation>
  </message>
  <message>
   <source>Levelled height differences, which are adjusted together with the sights.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Levelled rise</source>
   <translation>Nivellierter Anstieg</translation>
  </message>
  <message>
   <source>Levelled sections. If you give them, they set the order of the benchmarks and their heights. The first benchmark must have a height.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Levelling</source>
   <translation>Nivellement</translation>
  </message>
  <message>
   <source>Levelling line</source>
   <translation>Nivellementslinie</translation>
  </message>
  <message>
   <source>Levelling lines</source>
   <translation>Nivellementlinien</translation>
  </message>
  <message>
   <source>Levelling network</source>
   <translation>Nivellementnetz</translation>
  </message>
  <message>
   <source>Levelling sections</source>
   <translation>Nivellementstrecken</translation>
  </message>
  <message>
   <source>Limit for action [mm]</source>
   <translation>Eingriffswert [mm]</translation>
  </message>
  <message>
   <source>Line</source>
   <translation>Zeile</translation>
  </message>
  <message>
   <source>Lines</source>
   <translation>Linien</translation>
  </message>
  <message>
   <source>Lines are loops</source>
   <translation>Züge sind Schleifen</translation>
  </message>
  <message>
   <source>List the radii from the smallest to the largest, such as 0, 100, 500, 2000.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Lists single steps, of which you take one.</source>
   <translation>Listet einzelne Schritte, von denen Sie einen wählen.</translation>
  </message>
  <message>
   <source>Load example</source>
   <translation>Beispiel laden</translation>
  </message>
  <message>
   <source>Local grid</source>
   <translation>Örtliches System</translation>
  </message>
  <message>
   <source>Located points</source>
   <translation>Eingeschaltete Punkte</translation>
  </message>
  <message>
   <source>Longest added sight [m]</source>
   <translation>Längste zusätzliche Visur [m]</translation>
  </message>
  <message>
   <source>Longest levelled line [m]</source>
   <translation>Längste Nivellementstrecke [m]</translation>
  </message>
  <message>
   <source>Longest sight [m]</source>
   <translation>Längste Visur [m]</translation>
  </message>
  <message>
   <source>Loops</source>
   <translation>Schleifen</translation>
  </message>
  <message>
   <source>Lower their weights</source>
   <translation>Ihre Gewichte senken</translation>
  </message>
  <message>
   <source>Mader</source>
   <translation>Mader</translation>
  </message>
  <message>
   <source>Mader's cylinder</source>
   <translation>Maders Zylinder</translation>
  </message>
  <message>
   <source>Mader's plate</source>
   <translation>Maders Platte</translation>
  </message>
  <message>
   <source>Mader's zones reach from the station to 30 km, and Niethammer's from 100 m to 42 km. Hammer's zones B to M reach from 2 m to 21.9 km. custom uses the rings that you give in RINGS.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Magnification of the ellipses</source>
   <translation>Vergrößerung der Ellipsen</translation>
  </message>
  <message>
   <source>Magnified</source>
   <translation>Vergrößert</translation>
  </message>
  <message>
   <source>Major semi-axis</source>
   <translation>Große Halbachse</translation>
  </message>
  <message>
   <source>Make a print layout</source>
   <translation>Drucklayout erstellen</translation>
  </message>
  <message>
   <source>Malkovskij</source>
   <translation>Malkovskij</translation>
  </message>
  <message>
   <source>Maly</source>
   <translation>Maly</translation>
  </message>
  <message>
   <source>Map</source>
   <translation>Karte</translation>
  </message>
  <message>
   <source>Mark them</source>
   <translation>Markieren</translation>
  </message>
  <message>
   <source>Marks</source>
   <translation>Punkte</translation>
  </message>
  <message>
   <source>Mast [m]</source>
   <translation>Mast [m]</translation>
  </message>
  <message>
   <source>Mast at the observer</source>
   <translation>Mast am Standpunkt</translation>
  </message>
  <message>
   <source>Mast at the target</source>
   <translation>Mast am Ziel</translation>
  </message>
  <message>
   <source>Mast {} m at {}</source>
   <translation>Mast {} m auf {}</translation>
  </message>
  <message>
   <source>Mean distance</source>
   <translation>Mittlere Strecke</translation>
  </message>
  <message>
   <source>Mean gravity</source>
   <translation>Mittlere Schwere</translation>
  </message>
  <message>
   <source>Mean gravity along the plumb line</source>
   <translation>Mittlere Schwere in der Lotlinie</translation>
  </message>
  <message>
   <source>Mean of the line</source>
   <translation>Mittel der Linie</translation>
  </message>
  <message>
   <source>Mean pull on the plumb line</source>
   <translation>Mittlere Anziehung auf der Lotlinie</translation>
  </message>
  <message>
   <source>Means over all sets</source>
   <translation>Mittel aller Sätze</translation>
  </message>
  <message>
   <source>Measured</source>
   <translation>Gemessen</translation>
  </message>
  <message>
   <source>Measured less predicted, east</source>
   <translation>Gemessen minus berechnet, Ost</translation>
  </message>
  <message>
   <source>Measured less predicted, north</source>
   <translation>Gemessen minus berechnet, Nord</translation>
  </message>
  <message>
   <source>Measured target height [m]</source>
   <translation>Gemessene Zielhöhe [m]</translation>
  </message>
  <message>
   <source>Measured wave</source>
   <translation>Gemessene Tageswelle</translation>
  </message>
  <message>
   <source>Method</source>
   <translation>Verfahren</translation>
  </message>
  <message>
   <source>Method minus Helmert [mm]</source>
   <translation>Verfahren minus Helmert [mm]</translation>
  </message>
  <message>
   <source>Metres</source>
   <translation>Meter</translation>
  </message>
  <message>
   <source>Minor semi-axis</source>
   <translation>Kleine Halbachse</translation>
  </message>
  <message>
   <source>Misclosure</source>
   <translation>Widerspruch</translation>
  </message>
  <message>
   <source>Misclosure over its error</source>
   <translation>Widerspruch durch Fehler</translation>
  </message>
  <message>
   <source>Misfit of the grid</source>
   <translation>Abweichung des Rasters</translation>
  </message>
  <message>
   <source>Misfit when left out</source>
   <translation>Abweichung ohne diesen Punkt</translation>
  </message>
  <message>
   <source>Misfit when left out [mm]</source>
   <translation>Klaffung beim Weglassen [mm]</translation>
  </message>
  <message>
   <source>Miss</source>
   <translation>Abweichung</translation>
  </message>
  <message>
   <source>Miss [mm]</source>
   <translation>Abw. [mm]</translation>
  </message>
  <message>
   <source>Mixed: by set and by line</source>
   <translation>Gemischt: je Satz und je Linie</translation>
  </message>
  <message>
   <source>Monitoring</source>
   <translation>Überwachung</translation>
  </message>
  <message>
   <source>More</source>
   <translation>Mehr</translation>
  </message>
  <message>
   <source>More files</source>
   <translation>Weitere Dateien</translation>
  </message>
  <message>
   <source>More…</source>
   <translation>Mehr…</translation>
  </message>
  <message>
   <source>Move over the map to try a new point, and click to keep it.</source>
   <translation>Bewegen Sie die Maus über die Karte, um einen Neupunkt zu erproben. Ein Klick übernimmt ihn.</translation>
  </message>
  <message>
   <source>Moved</source>
   <translation>Bewegt</translation>
  </message>
  <message>
   <source>Moved by</source>
   <translation>Verschoben um</translation>
  </message>
  <message>
   <source>Movements</source>
   <translation>Bewegungen</translation>
  </message>
  <message>
   <source>N</source>
   <translation>N</translation>
  </message>
  <message>
   <source>Name</source>
   <translation>Name</translation>
  </message>
  <message>
   <source>Names of benchmarks</source>
   <translation>Namen der Festpunkte</translation>
  </message>
  <message>
   <source>Names of different points</source>
   <translation>Namen verschiedener Punkte</translation>
  </message>
  <message>
   <source>Near copies of a better pair are left out.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Near copies of a better place are left out.</source>
   <translation>Standorte nahe bei einem besseren entfallen.</translation>
  </message>
  <message>
   <source>Nearest cells</source>
   <translation>Nahzone</translation>
  </message>
  <message>
   <source>Needs action</source>
   <translation>Handlungsbedarf</translation>
  </message>
  <message>
   <source>Network plan</source>
   <translation>Netzplan</translation>
  </message>
  <message>
   <source>New {} at {:.0f} m</source>
   <translation>{} neu auf {:.0f} m</translation>
  </message>
  <message>
   <source>Niethammer</source>
   <translation>Niethammer</translation>
  </message>
  <message>
   <source>No</source>
   <translation>Nein</translation>
  </message>
  <message>
   <source>No fixed height.</source>
   <translation>Keine feste Höhe.</translation>
  </message>
  <message>
   <source>No higher one is suggested.</source>
   <translation>Ein höherer wird nicht vorgeschlagen.</translation>
  </message>
  <message>
   <source>No key of '{}' occurs in '{}'. Check the key fields. Nothing was changed.</source>
   <translation>Kein Schlüssel aus '{}' kommt in '{}' vor. Prüfen Sie die Schlüsselfelder. Nichts wurde geändert.</translation>
  </message>
  <message>
   <source>No mast up to {} m opens it.</source>
   <translation>Kein Mast bis {} m öffnet sie.</translation>
  </message>
  <message>
   <source>No mast up to {} m opens it. Move an end.</source>
   <translation>Kein Mast bis {} m öffnet sie. Verlegen Sie ein Ende.</translation>
  </message>
  <message>
   <source>No other way through the network checks these sights: {}.</source>
   <translation>Kein anderer Weg im Netz kontrolliert diese Visuren: {}.</translation>
  </message>
  <message>
   <source>No plan here</source>
   <translation>Hier ist kein Plan möglich</translation>
  </message>
  <message>
   <source>No sight leads to the datum: {}.</source>
   <translation>Keine Visur führt zum Datum: {}.</translation>
  </message>
  <message>
   <source>No sight's height difference counts as better than this, however short it is. So rounds that agree within a fraction of a millimetre pass. Dialogs start with 0.0003.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>None</source>
   <translation>Keine</translation>
  </message>
  <message>
   <source>Normal</source>
   <translation>Normal</translation>
  </message>
  <message>
   <source>Normal gravity at sea level</source>
   <translation>Normalschwere in Meereshöhe</translation>
  </message>
  <message>
   <source>Normal gravity at the station</source>
   <translation>Normalschwere am Punkt</translation>
  </message>
  <message>
   <source>Normal height</source>
   <translation>Normalhöhe</translation>
  </message>
  <message>
   <source>North</source>
   <translation>Nordpfeil</translation>
  </message>
  <message>
   <source>Northing</source>
   <translation>Hochwert</translation>
  </message>
  <message>
   <source>Not in the layer: {}.</source>
   <translation>Nicht im Layer: {}.</translation>
  </message>
  <message>
   <source>Not to be trusted yet</source>
   <translation>Noch nicht verlässlich</translation>
  </message>
  <message>
   <source>Note</source>
   <translation>Hinweis</translation>
  </message>
  <message>
   <source>Notes</source>
   <translation>Angaben</translation>
  </message>
  <message>
   <source>Nothing checks the height of {}.</source>
   <translation>Nichts kontrolliert die Höhe von {}.</translation>
  </message>
  <message>
   <source>Nothing checks the heights.</source>
   <translation>Nichts kontrolliert die Höhen.</translation>
  </message>
  <message>
   <source>Now click the target.</source>
   <translation>Klicken Sie nun auf den Zielpunkt.</translation>
  </message>
  <message>
   <source>Number in the table</source>
   <translation>Nummer in der Tabelle</translation>
  </message>
  <message>
   <source>Number of pairs</source>
   <translation>Zahl der Paare</translation>
  </message>
  <message>
   <source>Number of places</source>
   <translation>Anzahl der Standorte</translation>
  </message>
  <message>
   <source>Numbers that a level uses again</source>
   <translation>Vom Nivellier mehrfach vergebene Nummern</translation>
  </message>
  <message>
   <source>Observation</source>
   <translation>Beobachtung</translation>
  </message>
  <message>
   <source>Observation plan</source>
   <translation>Beobachtungsplan</translation>
  </message>
  <message>
   <source>Observations</source>
   <translation>Beobachtungen</translation>
  </message>
  <message>
   <source>Observations for GNU Gama</source>
   <translation>Beobachtungen für GNU Gama</translation>
  </message>
  <message>
   <source>Observations of the epochs</source>
   <translation>Beobachtungen der Epochen</translation>
  </message>
  <message>
   <source>Observations to leave out</source>
   <translation>Wegzulassende Beobachtungen</translation>
  </message>
  <message>
   <source>Observe</source>
   <translation>Messen</translation>
  </message>
  <message>
   <source>Observed on</source>
   <translation>Gemessen am</translation>
  </message>
  <message>
   <source>Observer</source>
   <translation>Beobachter</translation>
  </message>
  <message>
   <source>Obstacle, {} m too high</source>
   <translation>Hindernis, {} m zu hoch</translation>
  </message>
  <message>
   <source>Of a direction with weight 1.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Of one pointing. Empty: as the file states it, else from the scatter of the job's faces and rounds, else 1.5.</source>
   <translation>Einer Zielung. Leer: wie in der Datei angegeben, sonst aus der Streuung der Lagen und Sätze, sonst 1,5.</translation>
  </message>
  <message>
   <source>Of the columns that declare none, the results and the report. Parameters marked [m] stay in metres.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Off the mean</source>
   <translation>Abweichung vom Mittel</translation>
  </message>
  <message>
   <source>Off the plane</source>
   <translation>Abstand von der Ebene</translation>
  </message>
  <message>
   <source>On water: {}.</source>
   <translation>Auf dem Wasser: {}.</translation>
  </message>
  <message>
   <source>One height of trees and buildings [m]</source>
   <translation>Einheitliche Höhe von Bäumen und Gebäuden [m]</translation>
  </message>
  <message>
   <source>One k for all sights</source>
   <translation>Ein k für alle Visuren</translation>
  </message>
  <message>
   <source>One k for each set</source>
   <translation>Ein k je Satz</translation>
  </message>
  <message>
   <source>One k for each station</source>
   <translation>Ein k je Standpunkt</translation>
  </message>
  <message>
   <source>One point: {}</source>
   <translation>Ein Punkt: {}</translation>
  </message>
  <message>
   <source>One step reaches the target.</source>
   <translation>Ein Schritt erreicht das Ziel.</translation>
  </message>
  <message>
   <source>Only Hradilek's model needs it. It gives the heights of the rays above the ground, where the sights have no equiv_h.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Only REFRACTION=mixed uses it. A plan takes this value as it is. An adjustment starts from it, and estimates a better one.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Only REFRACTION=mixed uses it. Each line of sight keeps a refraction angle of its own, and this is their usual size. An adjustment starts from it, and estimates a better one. 0.972″ is 3 cc.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Only for orientation</source>
   <translation>Nur zur Orientierung</translation>
  </message>
  <message>
   <source>Only the method dispersion uses it.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Only the model measured_wave uses it. It is the part of the daily swing in temperature that is the same at all heights. Leave it at 0 if you do not know it.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Open a plan</source>
   <translation>Plan öffnen</translation>
  </message>
  <message>
   <source>Open field files</source>
   <translation>Messdateien öffnen</translation>
  </message>
  <message>
   <source>Open field files first.</source>
   <translation>Öffnen Sie zuerst Messdateien.</translation>
  </message>
  <message>
   <source>Open field files, or choose the data and press Run.</source>
   <translation>Öffnen Sie Messdateien, oder wählen Sie die Daten und starten Sie die Berechnung.</translation>
  </message>
  <message>
   <source>Open field files…</source>
   <translation>Messdateien öffnen…</translation>
  </message>
  <message>
   <source>Options…</source>
   <translation>Optionen…</translation>
  </message>
  <message>
   <source>Or drop them on this panel.</source>
   <translation>Oder ziehen Sie sie auf dieses Bedienfeld.</translation>
  </message>
  <message>
   <source>Order and class of the levelling</source>
   <translation>Ordnung des Nivellements</translation>
  </message>
  <message>
   <source>Order of the stations</source>
   <translation>Reihenfolge der Punkte</translation>
  </message>
  <message>
   <source>Orthometric</source>
   <translation>Orthometrisch</translation>
  </message>
  <message>
   <source>Orthometric correction</source>
   <translation>Orthometrische Korrektion</translation>
  </message>
  <message>
   <source>Orthometric correction [mm]</source>
   <translation>Orthometrische Korrektion [mm]</translation>
  </message>
  <message>
   <source>Orthometric corrections</source>
   <translation>Orthometrische Korrektionen</translation>
  </message>
  <message>
   <source>Orthometric height</source>
   <translation>Orthometrische Höhe</translation>
  </message>
  <message>
   <source>Orthometric heights need the mean gravity inside the rock below each benchmark. helmert and baeschlin estimate it without the terrain. The others need a DEM, or the tc columns from 'Terrain correction'. niethammer is the most exact.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Orthometric rise</source>
   <translation>Orthometrischer Anstieg</translation>
  </message>
  <message>
   <source>Out of date: an input or an option has changed. Run again.</source>
   <translation>Veraltet: Eine Eingabe oder Option wurde geändert. Starten Sie erneut.</translation>
  </message>
  <message>
   <source>Outer radius</source>
   <translation>Außenradius</translation>
  </message>
  <message>
   <source>Outlier</source>
   <translation>Ausreißer</translation>
  </message>
  <message>
   <source>Outliers</source>
   <translation>Ausreißer</translation>
  </message>
  <message>
   <source>PDF files</source>
   <translation>PDF-Dateien</translation>
  </message>
  <message>
   <source>PENZD</source>
   <translation>PENZD</translation>
  </message>
  <message>
   <source>PNEZD</source>
   <translation>PNEZD</translation>
  </message>
  <message>
   <source>Packed as ddd.mmss</source>
   <translation>Gepackt als ddd.mmss</translation>
  </message>
  <message>
   <source>Pairs of valley points</source>
   <translation>Talpunktpaare</translation>
  </message>
  <message>
   <source>Part</source>
   <translation>Teil</translation>
  </message>
  <message>
   <source>Parts</source>
   <translation>Teile</translation>
  </message>
  <message>
   <source>Passed</source>
   <translation>Eingehalten</translation>
  </message>
  <message>
   <source>Perhaps on a lake, since the DEM is level there: {}.</source>
   <translation>Vielleicht auf einem See, denn das DGM ist dort eben: {}.</translation>
  </message>
  <message>
   <source>Perhaps: {}</source>
   <translation>Vielleicht: {}</translation>
  </message>
  <message>
   <source>Pick on the map</source>
   <translation>In der Karte wählen</translation>
  </message>
  <message>
   <source>Place</source>
   <translation>Stelle</translation>
  </message>
  <message>
   <source>Place two or more stations first.</source>
   <translation>Setzen Sie zuerst mindestens zwei Stationen.</translation>
  </message>
  <message>
   <source>Placement of the stations</source>
   <translation>Lage der Punkte zum Gelände</translation>
  </message>
  <message>
   <source>Places for a station</source>
   <translation>Standorte für eine Station</translation>
  </message>
  <message>
   <source>Plan</source>
   <translation>Planen</translation>
  </message>
  <message>
   <source>Plane</source>
   <translation>Ebene</translation>
  </message>
  <message>
   <source>Planned directions</source>
   <translation>Geplante Richtungen</translation>
  </message>
  <message>
   <source>Planned instrument height {:.2f} m</source>
   <translation>Geplante Instrumentenhöhe {:.2f} m</translation>
  </message>
  <message>
   <source>Planned on {} for errors within {:g} mm, with zenith distances good to {:g}″.</source>
   <translation>Geplant am {} für Fehler bis {:g} mm, mit Zenitdistanzen auf {:g}″ genau.</translation>
  </message>
  <message>
   <source>Planned points</source>
   <translation>Geplante Neupunkte</translation>
  </message>
  <message>
   <source>Planned sights</source>
   <translation>Geplante Visuren</translation>
  </message>
  <message>
   <source>Planned stations</source>
   <translation>Geplante Stationen</translation>
  </message>
  <message>
   <source>Planned target height [m]</source>
   <translation>Geplante Zielhöhe [m]</translation>
  </message>
  <message>
   <source>Planning</source>
   <translation>Planung</translation>
  </message>
  <message>
   <source>Plumbline is installed twice. The copy in {} stays off. Uninstall one, and restart QGIS.</source>
   <translation>Plumbline ist zweimal installiert. Die Kopie in {} bleibt aus. Deinstallieren Sie eine, und starten Sie QGIS neu.</translation>
  </message>
  <message>
   <source>Plumbline panel</source>
   <translation>Plumbline-Bedienfeld</translation>
  </message>
  <message>
   <source>Plumbline results</source>
   <translation>Plumbline-Ergebnisse</translation>
  </message>
  <message>
   <source>Point</source>
   <translation>Punkt</translation>
  </message>
  <message>
   <source>Point at {:.0f} m</source>
   <translation>Punkt auf {:.0f} m</translation>
  </message>
  <message>
   <source>Point error</source>
   <translation>Punktfehler</translation>
  </message>
  <message>
   <source>Point error {} mm; {} mm with equal weights. Ellipse × {}.</source>
   <translation>Punktfehler {} mm; {} mm bei gleichen Gewichten. Ellipse × {}.</translation>
  </message>
  <message>
   <source>Point, northing, easting, height and description, in the order of their letters.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Pointings</source>
   <translation>Zielungen</translation>
  </message>
  <message>
   <source>Points as PNEZD</source>
   <translation>Punkte als PNEZD</translation>
  </message>
  <message>
   <source>Points that may be one</source>
   <translation>Möglicherweise gleiche Punkte</translation>
  </message>
  <message>
   <source>Polygons in which the new station must lie.</source>
   <translation>Polygone, in denen die neue Station liegen muss.</translation>
  </message>
  <message>
   <source>Polygons, in which water fills the ground up to their level. They replace SEA there.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Position from</source>
   <translation>Lage aus</translation>
  </message>
  <message>
   <source>Power law</source>
   <translation>Potenzgesetz</translation>
  </message>
  <message>
   <source>Pre-analysis</source>
   <translation>Genauigkeitsvoranschlag</translation>
  </message>
  <message>
   <source>Predicted error [mm]</source>
   <translation>Erwarteter Fehler [mm]</translation>
  </message>
  <message>
   <source>Predicted error {:.1f} mm</source>
   <translation>Erwarteter Fehler {:.1f} mm</translation>
  </message>
  <message>
   <source>Predicted errors</source>
   <translation>Erwartete Fehler</translation>
  </message>
  <message>
   <source>Predicted refraction</source>
   <translation>Erwartete Refraktion</translation>
  </message>
  <message>
   <source>Pressure [hPa]</source>
   <translation>Luftdruck [hPa]</translation>
  </message>
  <message>
   <source>Pressure unit</source>
   <translation>Einheit des Luftdrucks</translation>
  </message>
  <message>
   <source>Previous epoch</source>
   <translation>Vorige Epoche</translation>
  </message>
  <message>
   <source>Prior error of k</source>
   <translation>A-priori-Fehler von k</translation>
  </message>
  <message>
   <source>Prisms</source>
   <translation>Prismen</translation>
  </message>
  <message>
   <source>Profile</source>
   <translation>Profil</translation>
  </message>
  <message>
   <source>Profile points</source>
   <translation>Profilpunkte</translation>
  </message>
  <message>
   <source>Project</source>
   <translation>Projekt</translation>
  </message>
  <message>
   <source>Pull at half height</source>
   <translation>Anziehung in halber Höhe</translation>
  </message>
  <message>
   <source>Pull at sea level</source>
   <translation>Anziehung in Meereshöhe</translation>
  </message>
  <message>
   <source>Pulls along the plumb line, and deflections</source>
   <translation>Anziehung entlang der Lotlinie und Lotabweichungen</translation>
  </message>
  <message>
   <source>Quadrangle sites</source>
   <translation>Standorte für das vertikale Viereck</translation>
  </message>
  <message>
   <source>Quadratic</source>
   <translation>Quadratisch</translation>
  </message>
  <message>
   <source>Radii [m]</source>
   <translation>Radien [m]</translation>
  </message>
  <message>
   <source>Radii of custom rings [m]</source>
   <translation>Radien eigener Ringe [m]</translation>
  </message>
  <message>
   <source>Radius of the terrain [m]</source>
   <translation>Radius des Geländes [m]</translation>
  </message>
  <message>
   <source>Raise the instrument by {} m, or the target by {} m.</source>
   <translation>Instrument um {} m oder Ziel um {} m erhöhen.</translation>
  </message>
  <message>
   <source>Raise the instrument by {} m.</source>
   <translation>Instrument um {} m erhöhen.</translation>
  </message>
  <message>
   <source>Raise the target by {} m, or the instrument by {} m.</source>
   <translation>Ziel um {} m oder Instrument um {} m erhöhen.</translation>
  </message>
  <message>
   <source>Raise the target by {} m.</source>
   <translation>Ziel um {} m erhöhen.</translation>
  </message>
  <message>
   <source>Rank</source>
   <translation>Rang</translation>
  </message>
  <message>
   <source>Rank by</source>
   <translation>Reihen nach</translation>
  </message>
  <message>
   <source>Raster</source>
   <translation>Raster</translation>
  </message>
  <message>
   <source>Rate</source>
   <translation>Rate</translation>
  </message>
  <message>
   <source>Ray</source>
   <translation>Strahl</translation>
  </message>
  <message>
   <source>Reach the target</source>
   <translation>Bis zum Ziel</translation>
  </message>
  <message>
   <source>Read both faces, or correct the zenith distances. A wrong k can look the same.</source>
   <translation>Messen Sie in beiden Lagen, oder korrigieren Sie die Zenitdistanzen. Ein falsches k kann ebenso aussehen.</translation>
  </message>
  <message>
   <source>Read the findings</source>
   <translation>Lesen Sie die Befunde</translation>
  </message>
  <message>
   <source>Reason</source>
   <translation>Grund</translation>
  </message>
  <message>
   <source>Recorded height</source>
   <translation>Registrierte Höhe</translation>
  </message>
  <message>
   <source>Redo</source>
   <translation>Wiederholen</translation>
  </message>
  <message>
   <source>Reduce observations</source>
   <translation>Beobachtungen reduzieren</translation>
  </message>
  <message>
   <source>Reduced sights</source>
   <translation>Reduzierte Visuren</translation>
  </message>
  <message>
   <source>Redundancy</source>
   <translation>Redundanz</translation>
  </message>
  <message>
   <source>Redundancy, back</source>
   <translation>Redundanz, zurück</translation>
  </message>
  <message>
   <source>Reference gravity [mGal]</source>
   <translation>Bezugsschwere [mGal]</translation>
  </message>
  <message>
   <source>Reference marks</source>
   <translation>Stützpunkte</translation>
  </message>
  <message>
   <source>Reference refractive index</source>
   <translation>Bezugsbrechungsindex</translation>
  </message>
  <message>
   <source>Refraction</source>
   <translation>Refraktion</translation>
  </message>
  <message>
   <source>Refraction and air</source>
   <translation>Refraktion und Luft</translation>
  </message>
  <message>
   <source>Refraction angle</source>
   <translation>Refraktionswinkel</translation>
  </message>
  <message>
   <source>Refraction angles</source>
   <translation>Refraktionswinkel</translation>
  </message>
  <message>
   <source>Refraction by sight</source>
   <translation>Refraktion je Visur</translation>
  </message>
  <message>
   <source>Refraction coefficient k</source>
   <translation>Refraktionskoeffizient k</translation>
  </message>
  <message>
   <source>Refraction coefficients</source>
   <translation>Refraktionskoeffizienten</translation>
  </message>
  <message>
   <source>Refraction k</source>
   <translation>Refraktion k</translation>
  </message>
  <message>
   <source>Refraction limits it: a perfect instrument leaves {}. Fix a height nearby, or add more stations.</source>
   <translation>Die Refraktion begrenzt: auch ein fehlerfreies Instrument lässt {}. Nötig sind eine nahe feste Höhe oder mehr Stationen.</translation>
  </message>
  <message>
   <source>Refraction model</source>
   <translation>Refraktionsmodell</translation>
  </message>
  <message>
   <source>Relative error of the ground's part</source>
   <translation>Relativer Fehler des bodennahen Anteils</translation>
  </message>
  <message>
   <source>Relative to</source>
   <translation>Bezogen auf</translation>
  </message>
  <message>
   <source>Release this height</source>
   <translation>Diese Höhe freigeben</translation>
  </message>
  <message>
   <source>Remarks</source>
   <translation>Bemerkungen</translation>
  </message>
  <message>
   <source>Remove {}</source>
   <translation>{} entfernen</translation>
  </message>
  <message>
   <source>Removed in turn</source>
   <translation>Entfernt in Schritt</translation>
  </message>
  <message>
   <source>Report</source>
   <translation>Bericht</translation>
  </message>
  <message>
   <source>Rescales each type of observation until it fits.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Resection</source>
   <translation>Rückwärtsschnitt</translation>
  </message>
  <message>
   <source>Residual</source>
   <translation>Verbesserung</translation>
  </message>
  <message>
   <source>Residual [mm]</source>
   <translation>Verbesserung [mm]</translation>
  </message>
  <message>
   <source>Residuals</source>
   <translation>Verbesserungen</translation>
  </message>
  <message>
   <source>Residuals over errors</source>
   <translation>Verbesserungen durch Fehler</translation>
  </message>
  <message>
   <source>Results</source>
   <translation>Ergebnisse</translation>
  </message>
  <message>
   <source>Reweight by variance components</source>
   <translation>Nach Varianzkomponenten neu gewichten</translation>
  </message>
  <message>
   <source>Ring</source>
   <translation>Ring</translation>
  </message>
  <message>
   <source>Rise of the geoid</source>
   <translation>Anstieg des Geoids</translation>
  </message>
  <message>
   <source>Rise of the level surface</source>
   <translation>Anstieg der Niveaufläche</translation>
  </message>
  <message>
   <source>Rise of the level surface [mm]</source>
   <translation>Anstieg der Niveaufläche [mm]</translation>
  </message>
  <message>
   <source>Risk of a false alarm</source>
   <translation>Risiko eines Fehlalarms</translation>
  </message>
  <message>
   <source>Rival sets</source>
   <translation>Gleichwertige Gruppen</translation>
  </message>
  <message>
   <source>Rock density [kg/m³]</source>
   <translation>Gesteinsdichte [kg/m³]</translation>
  </message>
  <message>
   <source>Role</source>
   <translation>Rolle</translation>
  </message>
  <message>
   <source>Round</source>
   <translation>Rund</translation>
  </message>
  <message>
   <source>Round no.</source>
   <translation>Satz</translation>
  </message>
  <message>
   <source>Rounds</source>
   <translation>Sätze</translation>
  </message>
  <message>
   <source>Route</source>
   <translation>Weg</translation>
  </message>
  <message>
   <source>Row</source>
   <translation>Zeile</translation>
  </message>
  <message>
   <source>Run</source>
   <translation>Starten</translation>
  </message>
  <message>
   <source>Runs</source>
   <translation>Messgänge</translation>
  </message>
  <message>
   <source>Save the field sheet</source>
   <translation>Feldblatt speichern</translation>
  </message>
  <message>
   <source>Save the plan</source>
   <translation>Plan speichern</translation>
  </message>
  <message>
   <source>Save the report</source>
   <translation>Bericht speichern</translation>
  </message>
  <message>
   <source>Save the report as PDF…</source>
   <translation>Bericht als PDF speichern…</translation>
  </message>
  <message>
   <source>Saved {}</source>
   <translation>{} wurde gespeichert</translation>
  </message>
  <message>
   <source>Say which kind of height your stations have. The other kind is computed.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Scale</source>
   <translation>Maßstab</translation>
  </message>
  <message>
   <source>Scale correction [ppm]</source>
   <translation>Maßstabskorrektur [ppm]</translation>
  </message>
  <message>
   <source>Scale of the errors</source>
   <translation>Varianzfaktor</translation>
  </message>
  <message>
   <source>Scale of the staves [ppm]</source>
   <translation>Maßstab der Latten [ppm]</translation>
  </message>
  <message>
   <source>Scatter</source>
   <translation>Streuung</translation>
  </message>
  <message>
   <source>Scatter of k from set to set</source>
   <translation>Streuung von k zwischen den Sätzen</translation>
  </message>
  <message>
   <source>Sea</source>
   <translation>Meer</translation>
  </message>
  <message>
   <source>Sea, lakes</source>
   <translation>Meer, Seen</translation>
  </message>
  <message>
   <source>Searching…</source>
   <translation>Suche läuft…</translation>
  </message>
  <message>
   <source>Second order, class I</source>
   <translation>2. Ordnung, Klasse I</translation>
  </message>
  <message>
   <source>Second order, class II</source>
   <translation>2. Ordnung, Klasse II</translation>
  </message>
  <message>
   <source>Second wavelength [µm]</source>
   <translation>Zweite Wellenlänge [µm]</translation>
  </message>
  <message>
   <source>Sections</source>
   <translation>Strecken</translation>
  </message>
  <message>
   <source>Sector</source>
   <translation>Sektor</translation>
  </message>
  <message>
   <source>Sectors</source>
   <translation>Sektoren</translation>
  </message>
  <message>
   <source>Sectors per custom ring</source>
   <translation>Sektoren je eigenem Ring</translation>
  </message>
  <message>
   <source>Sees</source>
   <translation>Sieht</translation>
  </message>
  <message>
   <source>Selected stations only</source>
   <translation>Nur gewählte Punkte</translation>
  </message>
  <message>
   <source>Selection</source>
   <translation>Auswahl</translation>
  </message>
  <message>
   <source>Separate</source>
   <translation>Getrennt</translation>
  </message>
  <message>
   <source>Set</source>
   <translation>Satz</translation>
  </message>
  <message>
   <source>Set it if the raster has no CRS, or a wrong one.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Settings</source>
   <translation>Einstellungen</translation>
  </message>
  <message>
   <source>Settings of the plan</source>
   <translation>Einstellungen des Plans</translation>
  </message>
  <message>
   <source>Setups</source>
   <translation>Aufstellungen</translation>
  </message>
  <message>
   <source>Several points: {}</source>
   <translation>Mehrere Punkte: {}</translation>
  </message>
  <message>
   <source>Shape of the Earth</source>
   <translation>Gestalt der Erde</translation>
  </message>
  <message>
   <source>Share covered</source>
   <translation>Abgedeckter Anteil</translation>
  </message>
  <message>
   <source>Share of the misclosure</source>
   <translation>Anteil am Widerspruch</translation>
  </message>
  <message>
   <source>Shared</source>
   <translation>Gemeinsam</translation>
  </message>
  <message>
   <source>Shift</source>
   <translation>Verschiebung</translation>
  </message>
  <message>
   <source>Shortest levelled line [m]</source>
   <translation>Kürzeste Nivellementstrecke [m]</translation>
  </message>
  <message>
   <source>Show the next thing to look at</source>
   <translation>Den nächsten Befund zeigen</translation>
  </message>
  <message>
   <source>Side shot</source>
   <translation>Zwischenblick</translation>
  </message>
  <message>
   <source>Sight</source>
   <translation>Visur</translation>
  </message>
  <message>
   <source>Sight lines</source>
   <translation>Sichtverbindungen</translation>
  </message>
  <message>
   <source>Sight {} – {}</source>
   <translation>Visur {} – {}</translation>
  </message>
  <message>
   <source>Sights</source>
   <translation>Visuren</translation>
  </message>
  <message>
   <source>Sights are added until it is met.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Sights are observed</source>
   <translation>Beobachtung der Visuren</translation>
  </message>
  <message>
   <source>Sights from the places</source>
   <translation>Visuren der Standorte</translation>
  </message>
  <message>
   <source>Sights must clear them, but stations stand on the DEM.</source>
   <translation>Visuren müssen darüber führen, Stationen stehen aber auf dem DGM.</translation>
  </message>
  <message>
   <source>Significance of the outlier test</source>
   <translation>Signifikanzniveau des Ausreißertests</translation>
  </message>
  <message>
   <source>Simple Bouguer anomaly</source>
   <translation>Einfache Bougueranomalie</translation>
  </message>
  <message>
   <source>Since</source>
   <translation>Seit</translation>
  </message>
  <message>
   <source>Single point</source>
   <translation>Einzelpunkt</translation>
  </message>
  <message>
   <source>Size</source>
   <translation>Größe</translation>
  </message>
  <message>
   <source>Sketch, not to scale</source>
   <translation>Skizze, nicht maßstäblich</translation>
  </message>
  <message>
   <source>Sky and wind</source>
   <translation>Himmel und Wind</translation>
  </message>
  <message>
   <source>Slope</source>
   <translation>Neigung</translation>
  </message>
  <message>
   <source>Slope distance</source>
   <translation>Schrägstrecke</translation>
  </message>
  <message>
   <source>Slope distance [m]</source>
   <translation>Schrägstrecke [m]</translation>
  </message>
  <message>
   <source>Slope distances from mark to mark, for sights that have none.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Slope distances from mark to mark.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Slopes and the ground at each end add an angle that no model predicts, however long the sight is. The default, 2.6″ or 8 cc, is what the models miss at the Hohe Wand in Austria.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Smallest error circle</source>
   <translation>Kleinster Fehlerkreis</translation>
  </message>
  <message>
   <source>Snap distance [m]</source>
   <translation>Fangradius [m]</translation>
  </message>
  <message>
   <source>Snap to summits</source>
   <translation>Auf Gipfeln einrasten</translation>
  </message>
  <message>
   <source>Something unexpected went wrong: {}. The log panel has the details.</source>
   <translation>Ein unerwarteter Fehler ist aufgetreten: {}. Näheres steht im Protokoll.</translation>
  </message>
  <message>
   <source>Sound</source>
   <translation>Verlässlich</translation>
  </message>
  <message>
   <source>Source</source>
   <translation>Herkunft</translation>
  </message>
  <message>
   <source>Spread a loop's misclosure</source>
   <translation>Schleifenschlussfehler aufteilen</translation>
  </message>
  <message>
   <source>Stable reference</source>
   <translation>Stabiler Stützpunkt</translation>
  </message>
  <message>
   <source>Staff correction</source>
   <translation>Lattenkorrektion</translation>
  </message>
  <message>
   <source>Standardised residual</source>
   <translation>Normierte Verbesserung</translation>
  </message>
  <message>
   <source>Standardised residuals</source>
   <translation>Normierte Verbesserungen</translation>
  </message>
  <message>
   <source>Start from the station layer</source>
   <translation>Mit dem Stationslayer beginnen</translation>
  </message>
  <message>
   <source>Start height</source>
   <translation>Anfangshöhe</translation>
  </message>
  <message>
   <source>State</source>
   <translation>Zustand</translation>
  </message>
  <message>
   <source>Station</source>
   <translation>Punkt</translation>
  </message>
  <message>
   <source>Station sites</source>
   <translation>Standorte für Stationen</translation>
  </message>
  <message>
   <source>Station {}</source>
   <translation>Station {}</translation>
  </message>
  <message>
   <source>Stations</source>
   <translation>Punkte</translation>
  </message>
  <message>
   <source>Stations are coloured by their predicted error. A sight is weak if no other way checks it, or if it runs low over the ground. Shaded ground sees the selected stations.</source>
   <translation>Die Farbe einer Station zeigt ihren erwarteten Fehler. Eine Visur ist schwach, wenn kein anderer Weg sie kontrolliert oder sie bodennah verläuft. Schattiertes Gelände sieht die gewählten Stationen.</translation>
  </message>
  <message>
   <source>Stations tied in</source>
   <translation>Angeschlossene Punkte</translation>
  </message>
  <message>
   <source>Stations with deflections</source>
   <translation>Punkte mit Lotabweichungen</translation>
  </message>
  <message>
   <source>Stations with sector sums</source>
   <translation>Punkte mit Sektorsummen</translation>
  </message>
  <message>
   <source>Stations with terrain corrections</source>
   <translation>Punkte mit Geländereduktion</translation>
  </message>
  <message>
   <source>Stations {}, sights {}, setups {}.</source>
   <translation>Stationen {}, Visuren {}, Aufstellungen {}.</translation>
  </message>
  <message>
   <source>Stations: {}. Sights, each from both ends: {}. Rounds: {}. Coordinates: {}.</source>
   <translation>Stationen: {}. Gegenseitige Visuren: {}. Sätze: {}. Koordinaten: {}.</translation>
  </message>
  <message>
   <source>Steepest ground [%]</source>
   <translation>Steilstes Gelände [%]</translation>
  </message>
  <message>
   <source>Steepest levelled line [%]</source>
   <translation>Steilste Nivellementstrecke [%]</translation>
  </message>
  <message>
   <source>Step</source>
   <translation>Schritt</translation>
  </message>
  <message>
   <source>Still coarser DEMs</source>
   <translation>Noch gröbere DGM</translation>
  </message>
  <message>
   <source>Such as 1087=103;7/2=7. The point keeps the id on the right.</source>
   <translation>Etwa 1087=103;7/2=7. Der Punkt behält die rechte Nummer.</translation>
  </message>
  <message>
   <source>Such as BM1=100;BM2=101.25, in the unit of lengths. If the stations or the files have another height for such a point, this one is used.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Such as P2&gt;P4;day1.gsi:17;day1.gsi:40-44;BM3. These are all sights or setups from P2 to P4, some lines of a file, and the height that is given to BM3.</source>
   <translation>Etwa P2&gt;P4;day1.gsi:17;day1.gsi:40-44;BM3. Das sind alle Visuren oder Aufstellungen von P2 nach P4, einige Zeilen einer Datei und die für BM3 gegebene Höhe.</translation>
  </message>
  <message>
   <source>Such as R1;12. Each visit to such a name is a point of its own, with an id such as R1/2.</source>
   <translation>Etwa R1;12. Jedes Vorkommen eines solchen Namens ist ein eigener Punkt, mit einer Nummer wie R1/2.</translation>
  </message>
  <message>
   <source>Suggest</source>
   <translation>Vorschlagen</translation>
  </message>
  <message>
   <source>Suggestions</source>
   <translation>Vorschläge</translation>
  </message>
  <message>
   <source>Sum</source>
   <translation>Summe</translation>
  </message>
  <message>
   <source>Summed along the line</source>
   <translation>Summe entlang der Linie</translation>
  </message>
  <message>
   <source>Sunrise [h]</source>
   <translation>Sonnenaufgang [h]</translation>
  </message>
  <message>
   <source>Sunset [h]</source>
   <translation>Sonnenuntergang [h]</translation>
  </message>
  <message>
   <source>Surface</source>
   <translation>Fläche</translation>
  </message>
  <message>
   <source>Survey</source>
   <translation>Messung</translation>
  </message>
  <message>
   <source>Survey jobs</source>
   <translation>Messaufträge</translation>
  </message>
  <message>
   <source>Surveys and references…</source>
   <translation>Messungen und Stützpunkte…</translation>
  </message>
  <message>
   <source>Suspect</source>
   <translation>Verdächtig</translation>
  </message>
  <message>
   <source>Swapped with</source>
   <translation>Vertauscht mit</translation>
  </message>
  <message>
   <source>Take back</source>
   <translation>Aufheben</translation>
  </message>
  <message>
   <source>Take back all decisions</source>
   <translation>Alle Entscheidungen aufheben</translation>
  </message>
  <message>
   <source>Taken from the effort for each station that is occupied.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Target</source>
   <translation>Ziel</translation>
  </message>
  <message>
   <source>Target eccentricity</source>
   <translation>Zielexzentrizität</translation>
  </message>
  <message>
   <source>Target error [mm]</source>
   <translation>Zielgenauigkeit [mm]</translation>
  </message>
  <message>
   <source>Target error of the heights [m]</source>
   <translation>Angestrebter Höhenfehler [m]</translation>
  </message>
  <message>
   <source>Target height</source>
   <translation>Zielhöhe</translation>
  </message>
  <message>
   <source>Target height [m]</source>
   <translation>Zielhöhe [m]</translation>
  </message>
  <message>
   <source>Target height as given</source>
   <translation>Gegebene Zielhöhe</translation>
  </message>
  <message>
   <source>Target met, but nothing checks {}.</source>
   <translation>Ziel erreicht, aber unkontrolliert: {}.</translation>
  </message>
  <message>
   <source>Target met.</source>
   <translation>Ziel erreicht.</translation>
  </message>
  <message>
   <source>Target's height</source>
   <translation>Höhe des Zielpunkts</translation>
  </message>
  <message>
   <source>Temperature [°C]</source>
   <translation>Temperatur [°C]</translation>
  </message>
  <message>
   <source>Temperature gradient</source>
   <translation>Temperaturgradient</translation>
  </message>
  <message>
   <source>Temperature gradient [K/m]</source>
   <translation>Temperaturgradient [K/m]</translation>
  </message>
  <message>
   <source>Temperature of the calibration [°C]</source>
   <translation>Temperatur der Kalibrierung [°C]</translation>
  </message>
  <message>
   <source>Temperature of the staves [°C]</source>
   <translation>Temperatur der Latten [°C]</translation>
  </message>
  <message>
   <source>Terrain</source>
   <translation>Gelände</translation>
  </message>
  <message>
   <source>Terrain beyond the radius</source>
   <translation>Gelände jenseits des Radius</translation>
  </message>
  <message>
   <source>Terrain correction</source>
   <translation>Geländereduktion</translation>
  </message>
  <message>
   <source>Terrain correction [mGal]</source>
   <translation>Geländereduktion [mGal]</translation>
  </message>
  <message>
   <source>Terrain correction against height</source>
   <translation>Geländereduktion gegen die Höhe</translation>
  </message>
  <message>
   <source>Terrain sectors</source>
   <translation>Geländesektoren</translation>
  </message>
  <message>
   <source>Test value</source>
   <translation>Testgröße</translation>
  </message>
  <message>
   <source>That includes a mast of {:g} m.</source>
   <translation>Darin ist ein Mast von {:g} m enthalten.</translation>
  </message>
  <message>
   <source>The DEM has no height here.</source>
   <translation>Das DGM hat hier keine Höhe.</translation>
  </message>
  <message>
   <source>The allowed misclosure is this value times the square root of the length in km. For example, 3 allows 6 mm on 4 km. If you leave it empty, the order of the levelling sets it.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The allowed misclosure is this value times the square root of the number of setups. It replaces TOLERANCE wherever that number is known.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The band that holds the heights. If you leave it empty, the first is used.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The benchmarks in the order of the line, with their levelled heights and gravity.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The benchmarks. Every point that is not listed here counts as a turning point.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The best quadrangle</source>
   <translation>Das günstigste Viereck</translation>
  </message>
  <message>
   <source>The copy is saved in {}.</source>
   <translation>Die Kopie ist in {} gespeichert.</translation>
  </message>
  <message>
   <source>The course of refraction</source>
   <translation>Gang der Refraktion</translation>
  </message>
  <message>
   <source>The data fit {} causes equally well.</source>
   <translation>{} Ursachen passen gleich gut zu den Daten.</translation>
  </message>
  <message>
   <source>The date {} cannot be read. Write it as 2024-05-02.</source>
   <translation>Das Datum {} ist nicht lesbar. Schreiben Sie es wie 2024-05-02.</translation>
  </message>
  <message>
   <source>The default is Gauss's value, for sights high above the ground. For sights near the ground, use 0.5 or more. Repeating a sight does not reduce this error.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The density of the rock. A small value, such as 2.67, is taken as g/cm³.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The earliest comes first. A folder is one epoch of several files. A name such as dam_2024-03-18.gsi gives the date.</source>
   <translation>Die früheste kommt zuerst. Ein Ordner ist eine Epoche aus mehreren Dateien. Ein Name wie damm_2024-03-18.gsi gibt das Datum an.</translation>
  </message>
  <message>
   <source>The error of the summit heights, of the refraction angles, or their product.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The errors of the fixed heights limit it.</source>
   <translation>Die Fehler der festen Höhen begrenzen.</translation>
  </message>
  <message>
   <source>The errors of the setup heights and distances limit it.</source>
   <translation>Die Fehler der Aufstellhöhen und Strecken begrenzen.</translation>
  </message>
  <message>
   <source>The formula that corrects the distances for the air, in the rows that have a temperature and a pressure. Choose corrected if the instrument has already done this.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The free air's gradient</source>
   <translation>Gradient der freien Luft</translation>
  </message>
  <message>
   <source>The geoid grid around the stations, with the fit added, in metres. It is a .tif or .gtx file that PROJ can apply.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The ground within this distance of a station does not block its sights, because the DEM is too coarse to show it. If you leave this empty, it is the diagonal of one cell of the DEM.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The heights are local.</source>
   <translation>Die Höhen sind lokal.</translation>
  </message>
  <message>
   <source>The heights hang on the ticked points.</source>
   <translation>Die Höhen hängen an den angehakten Punkten.</translation>
  </message>
  <message>
   <source>The hour in the afternoon at which Levallois's temperature wave is zero. Use 16 in spring and autumn.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The hour in the morning at which Levallois's temperature wave is zero. Use 11 in spring and autumn.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The hour of sunrise, by the same clock as the column time. 6.5 means 6:30.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The hour of sunset, by the same clock as the column time.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The instrument limits it: a perfect one would give {}.</source>
   <translation>Das Instrument begrenzt: ein fehlerfreies ergäbe {}.</translation>
  </message>
  <message>
   <source>The instrument's height above its mark. It is used where no column inst_h gives one.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The intended sights, without readings. The output of 'Sight lines' will do as it is.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The k column</source>
   <translation>Die Spalte k</translation>
  </message>
  <message>
   <source>The known heights are</source>
   <translation>Die bekannten Höhen sind</translation>
  </message>
  <message>
   <source>The last change of each mark</source>
   <translation>Die letzte Änderung jedes Punkts</translation>
  </message>
  <message>
   <source>The layer</source>
   <translation>Der Layer</translation>
  </message>
  <message>
   <source>The layers are saved in {}.</source>
   <translation>Die Layer sind in {} gespeichert.</translation>
  </message>
  <message>
   <source>The layers show the last result. Since then, field files have changed or moved.</source>
   <translation>Die Layer zeigen das letzte Ergebnis. Seither wurden Messdateien geändert oder verschoben.</translation>
  </message>
  <message>
   <source>The layers under Data were not imported from field files.</source>
   <translation>Die Layer unter Daten stammen nicht aus Messdateien.</translation>
  </message>
  <message>
   <source>The levelled differences of all epochs, with their errors or lengths.</source>
   <translation>Die nivellierten Höhenunterschiede aller Epochen, mit ihren Fehlern oder Längen.</translation>
  </message>
  <message>
   <source>The levelled height difference between the two valley points.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The levelled height difference of one side. Only the hypothesis known_height uses it.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The levelled height differences, each with its error or its length.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The limit applies to the lengths of the sights in each setup, and to their sums over a run. If you leave it empty, the order of the levelling sets both limits.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The map</source>
   <translation>Die Karte</translation>
  </message>
  <message>
   <source>The mark over time</source>
   <translation>Der Punkt im Lauf der Zeit</translation>
  </message>
  <message>
   <source>The marks that should not move, such as R1;R2;R3. A test finds which of them held. Empty: all marks are candidates.</source>
   <translation>Die Punkte, die sich nicht bewegen sollten, etwa R1;R2;R3. Ein Test findet die stabilen darunter. Leer: Alle Punkte kommen in Frage.</translation>
  </message>
  <message>
   <source>The marks' positions, for the map. No height is held.</source>
   <translation>Die Lage der Punkte, für die Karte. Keine Höhe wird festgehalten.</translation>
  </message>
  <message>
   <source>The methods that allow for the terrain use it. Without a DEM, they read the columns tc, tc_half, tc_foot and tc_mean.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The misclosure is spread over the benchmarks in proportion to their distance along the loop.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The model free_convection uses it, where no column heat_flux gives the heat that rises from the ground.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The model power_law uses it, where no column grad_1m gives the gradient 1 m above the ground.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The name '{}' is too long for a Shapefile. Rename it. Nothing was changed.</source>
   <translation>Der Name '{}' ist für ein Shapefile zu lang. Benennen Sie die Spalte um. Nichts wurde geändert.</translation>
  </message>
  <message>
   <source>The network</source>
   <translation>Das Netz</translation>
  </message>
  <message>
   <source>The output of another algorithm.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The panel's settings in this project could not be read. Choose them again.</source>
   <translation>Die Einstellungen des Bedienfelds in diesem Projekt sind nicht lesbar. Bitte neu wählen.</translation>
  </message>
  <message>
   <source>The plan was made with water. Choose it under Data &gt; Sea, lakes.</source>
   <translation>Der Plan entstand mit Gewässern. Wählen Sie sie unter Daten &gt; Meer, Seen.</translation>
  </message>
  <message>
   <source>The plan's layers could not be written to {}: {}</source>
   <translation>Die Layer des Plans ließen sich nicht in {} schreiben: {}</translation>
  </message>
  <message>
   <source>The plan's sights had to clear '{}'. Choose that raster under Data &gt; Trees, houses.</source>
   <translation>Die Visuren des Plans mussten über „{}“ hinweggehen. Wählen Sie dieses Raster unter Daten &gt; Wald, Häuser.</translation>
  </message>
  <message>
   <source>The plan's trees and buildings are now set under Data.</source>
   <translation>Bäume und Gebäude des Plans sind jetzt unter Daten eingestellt.</translation>
  </message>
  <message>
   <source>The point is kept in temporary layers. Make them permanent to save it.</source>
   <translation>Der Punkt liegt in temporären Layern. Speichern Sie diese, um ihn zu behalten.</translation>
  </message>
  <message>
   <source>The points and the observations in use, as the XML of gama-local, in metres.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The probability that any unmoved mark is called moved, in any epoch.</source>
   <translation>Die Wahrscheinlichkeit, dass irgendein unbewegter Punkt in irgendeiner Epoche als bewegt gilt.</translation>
  </message>
  <message>
   <source>The refractive index that the distance meter assumes, such as 1.000286. You find it in the instrument's manual.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The report is saved as {}.</source>
   <translation>Der Bericht ist als {} gespeichert.</translation>
  </message>
  <message>
   <source>The sets in which each station observes its sights.</source>
   <translation>So viele Sätze misst jede Station.</translation>
  </message>
  <message>
   <source>The setups were joined into sections, which are now chosen under Data.</source>
   <translation>Die Aufstellungen wurden zu Strecken verbunden, die nun unter Daten gewählt sind.</translation>
  </message>
  <message>
   <source>The share of good observations that fail the test by chance.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The sights to check. If you give none, every pair of stations within MAX_DISTANCE is checked.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The sights to predict. Give their times and the weather if you know them.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The sights were checked on the DEM '{}'.</source>
   <translation>Die Visuren wurden auf dem DGM „{}“ geprüft.</translation>
  </message>
  <message>
   <source>The standard deviation that every height should meet.</source>
   <translation>Die Standardabweichung, die jede Höhe einhalten soll.</translation>
  </message>
  <message>
   <source>The station layer's heights are known too</source>
   <translation>Auch die Höhen des Punktlayers sind bekannt</translation>
  </message>
  <message>
   <source>The station may stand on a lake: the DEM is level here.</source>
   <translation>Der Punkt liegt vielleicht auf einem See: Das DGM ist hier eben.</translation>
  </message>
  <message>
   <source>The station stands on water. Move it ashore, unless it has a platform.</source>
   <translation>Die Station steht auf dem Wasser. Setzen Sie sie an Land, wenn sie keine Plattform hat.</translation>
  </message>
  <message>
   <source>The stations are not used here. {}</source>
   <translation>Die Punkte werden hier nicht verwendet. {}</translation>
  </message>
  <message>
   <source>The stations must lie this near to one vertical plane. Their positions are used to check that, so raise the limit if the positions are rough.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The stations to predict. If you have measured the deflection at some, give it as xi and eta, or as astro_lat and astro_lon.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The stations' heights are</source>
   <translation>Die Punkthöhen sind</translation>
  </message>
  <message>
   <source>The stations, in their order along the profile.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The tables have them all.</source>
   <translation>Die Tabellen enthalten alle.</translation>
  </message>
  <message>
   <source>The target's height above its mark. It is used where no column target_h gives one.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The temperature at which the staves have the scale ROD_SCALE.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The terrain counts out to this distance from each station. It can be up to 167 km.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The terrain gives the detail that the geoid grid lacks. The DEM should reach 20 km around the stations, and farther if the grid is coarse.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The terrain keeps {} detached. It needs a chain of stations, or higher masts.</source>
   <translation>Das Gelände trennt {} ab. Nötig sind eine Kette von Stationen oder höhere Masten.</translation>
  </message>
  <message>
   <source>The terrain within this distance is left out. Use this if you estimated the inner zones in the field, and give their correction in the column tc_inner.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The three stations</source>
   <translation>Die drei Punkte</translation>
  </message>
  <message>
   <source>The two layers share no id column. Choose the key fields.</source>
   <translation>Die beiden Layer haben keine gemeinsame Spalte mit Punktnummern. Wählen Sie die Schlüsselfelder.</translation>
  </message>
  <message>
   <source>The two summits. Select them if the layer holds more.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The unknown deflections of the vertical limit it. Predict them, or use shorter sights.</source>
   <translation>Die unbekannten Lotabweichungen setzen die Grenze. Berechnen Sie sie, oder verwenden Sie kürzere Visuren.</translation>
  </message>
  <message>
   <source>The wave falls through zero at [h]</source>
   <translation>Fallender Nulldurchgang des Tagesgangs [h]</translation>
  </message>
  <message>
   <source>The wave rises through zero at [h]</source>
   <translation>Steigender Nulldurchgang des Tagesgangs [h]</translation>
  </message>
  <message>
   <source>The wavelength of the distance meter's light. You find it in the instrument's manual.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>The zenith distances of all epochs, with slope or horizontal distances.</source>
   <translation>Die Zenitdistanzen aller Epochen, mit Schräg- oder Horizontalstrecken.</translation>
  </message>
  <message>
   <source>The zenith distances. Give the same set_id to sights that were observed at the same time.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Their heights differ by {}.</source>
   <translation>Ihre Höhen unterscheiden sich um {}.</translation>
  </message>
  <message>
   <source>Their raster holds</source>
   <translation>Ihr Raster enthält</translation>
  </message>
  <message>
   <source>There is no plan at this place, so nothing was kept.</source>
   <translation>An dieser Stelle gibt es keinen Plan; nichts wurde übernommen.</translation>
  </message>
  <message>
   <source>There is no result.</source>
   <translation>Es gibt kein Ergebnis.</translation>
  </message>
  <message>
   <source>There is no room to save layer '{}' with the results: {}. Nothing was changed.</source>
   <translation>Der Platz reicht nicht, um Layer „{}“ mit den Ergebnissen zu speichern: {}. Nichts wurde geändert.</translation>
  </message>
  <message>
   <source>There is not enough memory. Use fewer stations at a time.</source>
   <translation>Der Speicher reicht nicht. Rechnen Sie weniger Punkte auf einmal.</translation>
  </message>
  <message>
   <source>There is nothing on the map to print.</source>
   <translation>Auf der Karte ist nichts zu drucken.</translation>
  </message>
  <message>
   <source>These are one point</source>
   <translation>Das ist ein Punkt</translation>
  </message>
  <message>
   <source>These are two</source>
   <translation>Das sind zwei</translation>
  </message>
  <message>
   <source>These field files are missing: {}. Choose them again with Files &gt; Add files.</source>
   <translation>Diese Messdateien fehlen: {}. Wählen Sie sie erneut mit Dateien &gt; Dateien hinzufügen.</translation>
  </message>
  <message>
   <source>These sights run low, so their refraction is uncertain: {}.</source>
   <translation>Diese Visuren verlaufen bodennah, ihre Refraktion ist unsicher: {}.</translation>
  </message>
  <message>
   <source>These steps do not reach the target.</source>
   <translation>Diese Schritte erreichen das Ziel nicht.</translation>
  </message>
  <message>
   <source>These steps reach the target. The map shows all up to the chosen one.</source>
   <translation>Diese Schritte erreichen das Ziel. Die Karte zeigt alle bis zum gewählten.</translation>
  </message>
  <message>
   <source>They are imported together with the first.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>They are used where the coarse DEM ends. List the finest first.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>They clear the trees and buildings of '{}'.</source>
   <translation>Sie gehen über die Bäume und Gebäude aus „{}“ hinweg.</translation>
  </message>
  <message>
   <source>They clear trees of {:g} m, except within {:g} m of a station.</source>
   <translation>Sie gehen über Bäume von {:g} m hinweg, außer im Umkreis von {:g} m um einen Punkt.</translation>
  </message>
  <message>
   <source>They cover all land, except for a clearing around each station.</source>
   <translation>Sie bedecken alles Land, bis auf eine Lichtung um jede Station.</translation>
  </message>
  <message>
   <source>Third order</source>
   <translation>3. Ordnung</translation>
  </message>
  <message>
   <source>This correction needs the latitudes of the benchmarks. It allows for the flattening of the Earth, but not for mountains. In high mountains it is wrong by decimetres.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>This matplotlib came without its sample data, which hold the example's DEM.</source>
   <translation>Dieser matplotlib-Installation fehlen die Beispieldaten mit dem DGM.</translation>
  </message>
  <message>
   <source>This matters only if the stations have deflections of the vertical. Levelled heights are then converted with the deflections at both ends of the sight.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>This matters only if the stations have deflections of the vertical. The result h_target is of the same kind. auto takes the heights as levelled, unless the CRS of the stations declares ellipsoidal heights.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>This matters only if the stations have gravity. The adjusted heights h_adj are of the same kind.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>This part grows with the distance, and is added to SD_DIST. 2 ppm is 2 mm for each kilometre.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Those with fixed = 1 count as known. Without any, the network is free.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Tick the reference marks, which should not move. Three or more are best.</source>
   <translation>Haken Sie die Stützpunkte an, die sich nicht bewegen sollten. Am besten sind drei oder mehr.</translation>
  </message>
  <message>
   <source>Tick the surveys. The earliest is at the top, unless all have dates.</source>
   <translation>Haken Sie die Messungen an. Die früheste steht oben, sofern nicht alle ein Datum haben.</translation>
  </message>
  <message>
   <source>Tick two surveys or more, or add field files.</source>
   <translation>Haken Sie mindestens zwei Messungen an, oder fügen Sie Felddateien hinzu.</translation>
  </message>
  <message>
   <source>Ticks and known heights</source>
   <translation>Häkchen und bekannte Höhen</translation>
  </message>
  <message>
   <source>Time</source>
   <translation>Uhrzeit</translation>
  </message>
  <message>
   <source>Time of day [h]</source>
   <translation>Tageszeit [h]</translation>
  </message>
  <message>
   <source>Title</source>
   <translation>Titel</translation>
  </message>
  <message>
   <source>To</source>
   <translation>Nach</translation>
  </message>
  <message>
   <source>Tolerance [mm √km]</source>
   <translation>Fehlergrenze [mm √km]</translation>
  </message>
  <message>
   <source>Tolerance by setups [mm √n]</source>
   <translation>Toleranz nach Aufstellungen [mm √n]</translation>
  </message>
  <message>
   <source>Torr</source>
   <translation>Torr</translation>
  </message>
  <message>
   <source>Trees and buildings</source>
   <translation>Bäume und Gebäude</translation>
  </message>
  <message>
   <source>Trees and buildings were not considered, and may block a sight.</source>
   <translation>Bäume und Gebäude sind nicht berücksichtigt und können eine Visur verdecken.</translation>
  </message>
  <message>
   <source>Trees, houses</source>
   <translation>Wald, Häuser</translation>
  </message>
  <message>
   <source>Trigonometric heighting</source>
   <translation>Trigonometrische Höhenmessung</translation>
  </message>
  <message>
   <source>Trigonometric heights</source>
   <translation>Trigonometrische Höhen</translation>
  </message>
  <message>
   <source>Type a known height for each part below.</source>
   <translation>Geben Sie unten für jeden Teil eine bekannte Höhe ein.</translation>
  </message>
  <message>
   <source>Type decisions…</source>
   <translation>Entscheidungen eingeben…</translation>
  </message>
  <message>
   <source>US survey feet</source>
   <translation>US-Survey-Fuß</translation>
  </message>
  <message>
   <source>Under Data, choose a layer for: {}</source>
   <translation>Wählen Sie unter Daten einen Layer für: {}</translation>
  </message>
  <message>
   <source>Undo</source>
   <translation>Rückgängig</translation>
  </message>
  <message>
   <source>Unit of lengths</source>
   <translation>Längeneinheit</translation>
  </message>
  <message>
   <source>Units</source>
   <translation>Einheiten</translation>
  </message>
  <message>
   <source>Units and coordinates</source>
   <translation>Einheiten und Koordinaten</translation>
  </message>
  <message>
   <source>Unknown deflections of the vertical [″]</source>
   <translation>Unbekannte Lotabweichungen [″]</translation>
  </message>
  <message>
   <source>Unknown: the DEM has a void or ends on the way.</source>
   <translation>Unbekannt: Das DGM hat unterwegs eine Lücke oder endet.</translation>
  </message>
  <message>
   <source>Use this if the positions are rough. For the computation, each station is moved by at most this distance, to the nearest ground that has its height. 0 moves nothing.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Valley points</source>
   <translation>Talpunkte</translation>
  </message>
  <message>
   <source>Verdict</source>
   <translation>Urteil</translation>
  </message>
  <message>
   <source>Verdict of the adjustment</source>
   <translation>Urteil der Ausgleichung</translation>
  </message>
  <message>
   <source>Vertical quadrangle</source>
   <translation>Vertikales Viereck</translation>
  </message>
  <message>
   <source>Vertical triangle</source>
   <translation>Vertikales Dreieck</translation>
  </message>
  <message>
   <source>Visible</source>
   <translation>Sichtbar</translation>
  </message>
  <message>
   <source>Voids</source>
   <translation>Lücken</translation>
  </message>
  <message>
   <source>Wavelength of the zenith distances [µm]</source>
   <translation>Wellenlänge der Zenitdistanzen [µm]</translation>
  </message>
  <message>
   <source>Weak: it runs only about {} m high.</source>
   <translation>Schwach: sie verläuft nur etwa {} m hoch.</translation>
  </message>
  <message>
   <source>Weak: no other way checks it.</source>
   <translation>Schwach: kein anderer Weg kontrolliert sie.</translation>
  </message>
  <message>
   <source>Weight</source>
   <translation>Gewicht</translation>
  </message>
  <message>
   <source>Weight kept</source>
   <translation>Restgewicht</translation>
  </message>
  <message>
   <source>Weighted</source>
   <translation>Gewichtet</translation>
  </message>
  <message>
   <source>Weights</source>
   <translation>Gewichte</translation>
  </message>
  <message>
   <source>Weights of the sights</source>
   <translation>Gewichte der Visuren</translation>
  </message>
  <message>
   <source>What happens</source>
   <translation>Wirkung</translation>
  </message>
  <message>
   <source>What happens to an observation that fails its test. flag only marks it. snooping leaves out the worst one and adjusts again, until none fails. robust gives it less weight.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>What holds the network. With fixed, the stations that have fixed = 1 keep their heights. With weighted, they may move as far as their sd_height makes likely. With free, only the mean height of the datum points is kept. auto chooses by the columns fixed, sd_height and in_datum.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>What the observations and the other known heights give, less this height.</source>
   <translation>Was die Beobachtungen und die anderen bekannten Höhen ergeben, minus diese Höhe.</translation>
  </message>
  <message>
   <source>What was decided in the panel, as the command in its report has it. A row is named by its start, its end, its set, and its number among the rows that share these: {"use": {"SIGHTS": [["A", "B", "", 1, false]]}, "known": {"A": 101.25}, "released": ["C"]}.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>With a grid, GNSS heights are adjusted together with levelled ones, and the result has both kinds. The column 'height' must then be above sea level.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>With below_zero, sea water of 1030 kg/m³ covers all ground below zero. With voids, the voids of the DEM are the surface of the sea. With none, all is land.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>With it, only clear sights are used.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>With {} rounds it would be {}.</source>
   <translation>Mit {} Sätzen wären es {}.</translation>
  </message>
  <message>
   <source>Without gravity, apply the normal-orthometric correction</source>
   <translation>Ohne Schwere die normal-orthometrische Korrektion anbringen</translation>
  </message>
  <message>
   <source>Without it, they are a local grid.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Worst</source>
   <translation>Max. Fehler</translation>
  </message>
  <message>
   <source>Worst error</source>
   <translation>Größter Fehler</translation>
  </message>
  <message>
   <source>Worst error {} at {}.</source>
   <translation>Größter Fehler {} in {}.</translation>
  </message>
  <message>
   <source>Write</source>
   <translation>Schreiben</translation>
  </message>
  <message>
   <source>Write Plumbline's results</source>
   <translation>Plumbline-Ergebnisse schreiben</translation>
  </message>
  <message>
   <source>Write a failed adjustment too</source>
   <translation>Auch eine nicht bestandene Ausgleichung schreiben</translation>
  </message>
  <message>
   <source>Write back</source>
   <translation>Zurückschreiben</translation>
  </message>
  <message>
   <source>Write the results even if the verdict is 'failed'.</source>
   <translation>Schreibt die Ergebnisse auch beim Urteil „failed“.</translation>
  </message>
  <message>
   <source>Write the ticks to the column 'use'</source>
   <translation>Häkchen in die Spalte 'use' schreiben</translation>
  </message>
  <message>
   <source>Write to layer</source>
   <translation>In den Layer schreiben</translation>
  </message>
  <message>
   <source>Write to layer…</source>
   <translation>In den Layer…</translation>
  </message>
  <message>
   <source>Writing to the layer…</source>
   <translation>Schreiben in den Layer…</translation>
  </message>
  <message>
   <source>Written to '{}'. Save the layer's edits to keep it.</source>
   <translation>In '{}' geschrieben. Speichern Sie die Layeränderungen, um es zu behalten.</translation>
  </message>
  <message>
   <source>Year</source>
   <translation>Jahr</translation>
  </message>
  <message>
   <source>Yes</source>
   <translation>Ja</translation>
  </message>
  <message>
   <source>Your benchmarks. Those with fixed = 1 are known; without that column, all that have a height.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Your benchmarks: each of their ids is one point wherever a level uses it.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Your own layer. It is changed in place.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Your readings. A row has a zenith distance in either face, a slope distance, or both.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Your stations with the new points</source>
   <translation>Ihre Punkte samt den neuen</translation>
  </message>
  <message>
   <source>Zenith distance</source>
   <translation>Zenitdistanz</translation>
  </message>
  <message>
   <source>Zenith distance [{}]</source>
   <translation>Zenitdistanz [{}]</translation>
  </message>
  <message>
   <source>Zenith distance as read</source>
   <translation>Gemessene Zenitdistanz</translation>
  </message>
  <message>
   <source>Zenith distance without refraction</source>
   <translation>Zenitdistanz ohne Refraktion</translation>
  </message>
  <message>
   <source>Zenith distance, face I [{}]</source>
   <translation>Zenitdistanz, Lage I [{}]</translation>
  </message>
  <message>
   <source>Zenith distance, face II [{}]</source>
   <translation>Zenitdistanz, Lage II [{}]</translation>
  </message>
  <message>
   <source>Zenith distances from mark to mark. Give each round its own set_id.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Zenith distances with slope or horizontal distances. A steep sight may have both distances and no zenith distance. A setup between two marks needs no row among the stations.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Zenith distances, one-way or reciprocal, with slope or horizontal distances. A steep sight may have both distances and no zenith distance. A setup between two marks needs no row among the stations.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>Zones</source>
   <translation>Zonen</translation>
  </message>
  <message>
   <source>added</source>
   <translation>hinzugefügt</translation>
  </message>
  <message>
   <source>adjusted</source>
   <translation>ausgeglichen</translation>
  </message>
  <message>
   <source>aposteriori: the errors are scaled to fit the residuals. apriori: they stay as you gave them, and REFRACTION=mixed does not estimate its three errors.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>apriori uses the errors that you gave. aposteriori scales them by the misclosure of the figure, as Wunderlich does. That scale is rough, because the figure has only one degree of freedom.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>auto compares the pressures with the heights of the stations, and so finds whether they are in hPa or Torr.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>auto takes a line as a loop if its last point has the same id as its first, or lies within 1 m of it.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>auto takes the known heights as levelled, with one exception. If deflections are applied, and you give neither GEOID nor h_ell, it takes them as ellipsoidal.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>auto: a running number on another line is another point, unless the heights show that it is the same. shared: every name is one point. separate: as auto, but equal heights never make two numbers one point.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>auto: both ways if the table has a column 'visible', as from 'Sight lines', else as listed.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>automatic: {}</source>
   <translation>automatisch: {}</translation>
  </message>
  <message>
   <source>backsight</source>
   <translation>Anschlussziel</translation>
  </message>
  <message>
   <source>benchmark</source>
   <translation>Höhenpunkt</translation>
  </message>
  <message>
   <source>best</source>
   <translation>am günstigsten</translation>
  </message>
  <message>
   <source>better than the given errors</source>
   <translation>besser als die angegebenen Fehler</translation>
  </message>
  <message>
   <source>beyond the tolerance</source>
   <translation>außerhalb der Fehlergrenze</translation>
  </message>
  <message>
   <source>blocked</source>
   <translation>verdeckt</translation>
  </message>
  <message>
   <source>carried</source>
   <translation>übertragen</translation>
  </message>
  <message>
   <source>cause</source>
   <translation>Ursache</translation>
  </message>
  <message>
   <source>checked</source>
   <translation>kontrolliert</translation>
  </message>
  <message>
   <source>clear</source>
   <translation>frei</translation>
  </message>
  <message>
   <source>clear, by less than 2 m</source>
   <translation>frei, unter 2 m Bodenabstand</translation>
  </message>
  <message>
   <source>closes a loop</source>
   <translation>schließt eine Schleife</translation>
  </message>
  <message>
   <source>connects {}</source>
   <translation>bindet {} an</translation>
  </message>
  <message>
   <source>constant uses the column k, or the parameter K where that is empty. hartl computes k from the mean height of the sight. haidl takes k from the time of day, and holds from 5 to 19 h in summer.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>constant uses the gradient of the free air at every height. The others add the effect of the ground. power_law follows Brocks and Kukkamäki. daily_wave follows Levallois, and needs the time of each sight. free_convection uses the heat that rises from the ground by day. measured_wave fits Levallois's wave to the temperatures of each observer, which must span 9 hours.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>deflections reads the columns xi and eta. astronomical reads astro_lat and astro_lon. terrain reads topo_xi and topo_eta. auto uses the first of these pairs that the table has.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>detached</source>
   <translation>getrennt</translation>
  </message>
  <message>
   <source>difference</source>
   <translation>Höhenunterschied</translation>
  </message>
  <message>
   <source>dms is text such as 89 09 57.3; packed is ddd.mmss. auto decides only where the data prove the unit. Errors of angles are in cc with gon, else in arcseconds.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>equal_angles assumes that the refraction angle is the same at both ends of the line between the summits. equal_ratios assumes that the angle in the valley and the angle on the summit have the same ratio on both lines from the valley. known_height assumes nothing, and takes the tilt from a levelled side.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>error {}</source>
   <translation>Fehler {}</translation>
  </message>
  <message>
   <source>errors uses all the errors that affect a sight. maly uses only those of the zenith distance and of the instrument and target heights. haidl weights by the distance. column uses the column weight, in which 1 stands for an error of 1 m. auto uses that column if there is one, and otherwise the errors.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>errors uses the column sd_dh, column uses the column weight, length uses the lengths, and setups uses the numbers of setups. equal gives all rows the same weight. auto uses the first of errors, column, length and equal that the table allows.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>exact takes the ray as a circle above a sphere. The others are approximations from the literature. Use them only to compare with an older computation.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>face</source>
   <translation>Fernrohrlage</translation>
  </message>
  <message>
   <source>fixed</source>
   <translation>fest</translation>
  </message>
  <message>
   <source>fixed on {}</source>
   <translation>fest an {}</translation>
  </message>
  <message>
   <source>flat is the classical method. With zones out to 30 km, round differs from it by 0.26 mGal for each kilometre of mean height. auto uses round if any sector holds water, and otherwise flat.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>free network</source>
   <translation>freies Netz</translation>
  </message>
  <message>
   <source>geoid</source>
   <translation>Geoid</translation>
  </message>
  <message>
   <source>global test failed</source>
   <translation>Globaltest nicht bestanden</translation>
  </message>
  <message>
   <source>global test passed</source>
   <translation>Globaltest bestanden</translation>
  </message>
  <message>
   <source>ground bends the DEM so that each station stands on it. as_given leaves each station at its own height, as in a tunnel or on a mast. auto uses ground for a station within 20 m of the DEM, and as_given for the others and for stations afloat. That limit is larger where the DEM is coarse or rough.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>hPa</source>
   <translation>hPa</translation>
  </message>
  <message>
   <source>hardly checked</source>
   <translation>kaum kontrolliert</translation>
  </message>
  <message>
   <source>holds its part</source>
   <translation>trägt den Teil</translation>
  </message>
  <message>
   <source>index error</source>
   <translation>Indexfehler</translation>
  </message>
  <message>
   <source>inner</source>
   <translation>innere</translation>
  </message>
  <message>
   <source>instrument station</source>
   <translation>Standpunkt</translation>
  </message>
  <message>
   <source>intersection: from the known points. resection: from the new point. combined: both.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>it lacks {}, and the lines to them, since they have no position</source>
   <translation>{} und die Linien dorthin fehlen, da ihre Lage unbekannt ist</translation>
  </message>
  <message>
   <source>joins parts</source>
   <translation>verbindet Teile</translation>
  </message>
  <message>
   <source>k</source>
   <translation>k</translation>
  </message>
  <message>
   <source>k and height inseparable</source>
   <translation>k und Höhe nicht trennbar</translation>
  </message>
  <message>
   <source>k and height separable</source>
   <translation>k und Höhe trennbar</translation>
  </message>
  <message>
   <source>k is the Earth's radius divided by the radius of the ray. It is about 0.13 high above the ground. Near the ground it can be negative.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>k is the Earth's radius divided by the radius of the ray. It is about 0.13 high above the ground. Near the ground it can be negative. Empty: as the file states it, else 0.13.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>keyed in</source>
   <translation>eingegeben</translation>
  </message>
  <message>
   <source>known</source>
   <translation>bekannt</translation>
  </message>
  <message>
   <source>known height</source>
   <translation>bekannte Höhe</translation>
  </message>
  <message>
   <source>known point</source>
   <translation>Festpunkt</translation>
  </message>
  <message>
   <source>least clearance {:.2f} m</source>
   <translation>kleinster Bodenabstand {:.2f} m</translation>
  </message>
  <message>
   <source>least_error: the least mean point error. circle: the smallest error circle.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>line</source>
   <translation>Linie</translation>
  </message>
  <message>
   <source>local</source>
   <translation>lokal</translation>
  </message>
  <message>
   <source>local heights from {}</source>
   <translation>lokale Höhen ab {}</translation>
  </message>
  <message>
   <source>local origin</source>
   <translation>lokaler Bezugspunkt</translation>
  </message>
  <message>
   <source>loop</source>
   <translation>Schleife</translation>
  </message>
  <message>
   <source>mast {} m at {}</source>
   <translation>Mast {} m auf {}</translation>
  </message>
  <message>
   <source>mixed gives the most trustworthy errors. It estimates one k for all sights, and lets each set and each line differ from it by chance. per_set, per_station and common estimate one k for each set of a station, for each station, or for all sights. constant estimates nothing: it uses the column k, or else K. column requires that column. hartl takes k from the height above the sea. hradilek and hradilek_per_set let k depend on the ray's height above the ground, for each station or for each set.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>mixed gives the most trustworthy errors. It estimates one k for all sights, and lets each setup and each line differ from it by chance. constant uses K as it is. common, per_station and per_set estimate one k for all sights, for each station, or for each setup.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>most stations have no position, so this is a sketch from the observations alone</source>
   <translation>die meisten Punkte haben keine Lage, daher ist dies eine Skizze allein aus den Beobachtungen</translation>
  </message>
  <message>
   <source>needs action</source>
   <translation>Handlungsbedarf</translation>
  </message>
  <message>
   <source>new column with {} values</source>
   <translation>neue Spalte mit {} Werten</translation>
  </message>
  <message>
   <source>no</source>
   <translation>nein</translation>
  </message>
  <message>
   <source>no change</source>
   <translation>keine Änderung</translation>
  </message>
  <message>
   <source>no data</source>
   <translation>keine Daten</translation>
  </message>
  <message>
   <source>no global test</source>
   <translation>kein Globaltest</translation>
  </message>
  <message>
   <source>no more outliers</source>
   <translation>keine weiteren Ausreißer</translation>
  </message>
  <message>
   <source>no outliers</source>
   <translation>keine Ausreißer</translation>
  </message>
  <message>
   <source>no result</source>
   <translation>kein Ergebnis</translation>
  </message>
  <message>
   <source>no value</source>
   <translation>kein Wert</translation>
  </message>
  <message>
   <source>no warnings</source>
   <translation>keine Warnungen</translation>
  </message>
  <message>
   <source>none uses the grid as it is. shift raises or lowers it. plane also tilts it, and needs control points all around your area. collocation bends it smoothly. That needs six control points, and works best with dozens.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>not adjusted</source>
   <translation>nicht ausgeglichen</translation>
  </message>
  <message>
   <source>not found</source>
   <translation>nicht gefunden</translation>
  </message>
  <message>
   <source>not needed</source>
   <translation>nicht nötig</translation>
  </message>
  <message>
   <source>not significant</source>
   <translation>nicht signifikant</translation>
  </message>
  <message>
   <source>nothing checks it</source>
   <translation>ohne Kontrolle</translation>
  </message>
  <message>
   <source>observation</source>
   <translation>Beobachtung</translation>
  </message>
  <message>
   <source>obstacle, {:.2f} m too high</source>
   <translation>Hindernis, {:.2f} m zu hoch</translation>
  </message>
  <message>
   <source>off</source>
   <translation>aus</translation>
  </message>
  <message>
   <source>one face of {0} → {1}</source>
   <translation>eine Lage von {0} → {1}</translation>
  </message>
  <message>
   <source>only listed</source>
   <translation>nur verzeichnet</translation>
  </message>
  <message>
   <source>orientation</source>
   <translation>Orientierung</translation>
  </message>
  <message>
   <source>others</source>
   <translation>übrige</translation>
  </message>
  <message>
   <source>outer</source>
   <translation>äußere</translation>
  </message>
  <message>
   <source>outlier</source>
   <translation>Ausreißer</translation>
  </message>
  <message>
   <source>overwrite {} values of your own</source>
   <translation>{} eigene Werte überschreiben</translation>
  </message>
  <message>
   <source>reciprocal finds one k for a line that was observed from both ends. known_heights finds a k for each sight between stations of known height. malkovskij finds a k for each end of a line, if both ends also sight a point near its middle. dispersion finds k from light of two colours.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>rose {} – {} mm</source>
   <translation>Hebung {} – {} mm</translation>
  </message>
  <message>
   <source>same height</source>
   <translation>gleiche Höhe</translation>
  </message>
  <message>
   <source>same name</source>
   <translation>gleicher Name</translation>
  </message>
  <message>
   <source>sank {} – {} mm</source>
   <translation>Senkung {} – {} mm</translation>
  </message>
  <message>
   <source>section</source>
   <translation>Strecke</translation>
  </message>
  <message>
   <source>sees 1 to {}</source>
   <translation>sieht 1 bis {}</translation>
  </message>
  <message>
   <source>sees the selection</source>
   <translation>sieht die Auswahl</translation>
  </message>
  <message>
   <source>setup</source>
   <translation>Aufstellung</translation>
  </message>
  <message>
   <source>side shot</source>
   <translation>Einzelpunkt</translation>
  </message>
  <message>
   <source>sight</source>
   <translation>Visur</translation>
  </message>
  <message>
   <source>sign</source>
   <translation>Vorzeichen</translation>
  </message>
  <message>
   <source>stable reference</source>
   <translation>stabiler Stützpunkt</translation>
  </message>
  <message>
   <source>stand-in</source>
   <translation>Platzhalter</translation>
  </message>
  <message>
   <source>station</source>
   <translation>Punkt</translation>
  </message>
  <message>
   <source>surface takes the ground near the station as a continuous surface, which is bent to meet the station's height. prisms takes each cell as a block with a flat top.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>suspect</source>
   <translation>verdächtig</translation>
  </message>
  <message>
   <source>swapped names</source>
   <translation>vertauschte Namen</translation>
  </message>
  <message>
   <source>table keeps the order of the rows, or follows the column 'order' if there is one. along_line sorts the stations by their positions, and suits a straight profile.</source>
   <translation type="unfinished" />
  </message>
  <message>
   <source>target</source>
   <translation>Zielpunkt</translation>
  </message>
  <message>
   <source>the GNSS height of {0}</source>
   <translation>die GNSS-Höhe von {0}</translation>
  </message>
  <message>
   <source>the file</source>
   <translation>Datei</translation>
  </message>
  <message>
   <source>the geoid grid</source>
   <translation>das Geoidraster</translation>
  </message>
  <message>
   <source>the height difference {0} → {1}</source>
   <translation>der Höhenunterschied {0} → {1}</translation>
  </message>
  <message>
   <source>the index error</source>
   <translation>der Indexfehler</translation>
  </message>
  <message>
   <source>the instrument height at {0}</source>
   <translation>die Instrumentenhöhe auf {0}</translation>
  </message>
  <message>
   <source>the known height of {0}</source>
   <translation>die bekannte Höhe von {0}</translation>
  </message>
  <message>
   <source>the line {0} → {1}</source>
   <translation>die Linie {0} → {1}</translation>
  </message>
  <message>
   <source>the name {0}</source>
   <translation>der Name {0}</translation>
  </message>
  <message>
   <source>the names {1} and {2} at {0}</source>
   <translation>die Namen {1} und {2} auf {0}</translation>
  </message>
  <message>
   <source>the sights</source>
   <translation>Visuren</translation>
  </message>
  <message>
   <source>the sign of {0} → {1}</source>
   <translation>das Vorzeichen von {0} → {1}</translation>
  </message>
  <message>
   <source>the target height of {0} → {1}</source>
   <translation>die Zielhöhe von {0} → {1}</translation>
  </message>
  <message>
   <source>tied to {}</source>
   <translation>angebunden an {}</translation>
  </message>
  <message>
   <source>trees, buildings</source>
   <translation>Bäume, Gebäude</translation>
  </message>
  <message>
   <source>turning point</source>
   <translation>Wechselpunkt</translation>
  </message>
  <message>
   <source>two points</source>
   <translation>zwei Punkte</translation>
  </message>
  <message>
   <source>type…</source>
   <translation>eingeben…</translation>
  </message>
  <message>
   <source>unchecked</source>
   <translation>ungeprüft</translation>
  </message>
  <message>
   <source>unknown</source>
   <translation>unbekannt</translation>
  </message>
  <message>
   <source>water</source>
   <translation>Wasser</translation>
  </message>
  <message>
   <source>weak</source>
   <translation>schwach</translation>
  </message>
  <message>
   <source>within the tolerance</source>
   <translation>innerhalb der Fehlergrenze</translation>
  </message>
  <message>
   <source>worse</source>
   <translation>schlechter</translation>
  </message>
  <message>
   <source>worst error {} mm</source>
   <translation>größter Fehler {} mm</translation>
  </message>
  <message>
   <source>yes</source>
   <translation>ja</translation>
  </message>
  <message>
   <source>{what} are swapped, which makes an error of {size}</source>
   <translation>{what} sind vertauscht, was einen Fehler von {size} ergibt</translation>
  </message>
  <message>
   <source>{what} is off by about ±{size}</source>
   <translation>{what} weicht um etwa ±{size} ab</translation>
  </message>
  <message>
   <source>{what} is wrong, which makes an error of {size}</source>
   <translation>{what} ist falsch, was einen Fehler von {size} ergibt</translation>
  </message>
  <message>
   <source>{what} is {angle}″, which makes errors of up to {size}</source>
   <translation>{what} beträgt {angle}″, was Fehler bis zu {size} ergibt</translation>
  </message>
  <message>
   <source>{what} is {size} off</source>
   <translation>{what} weicht um {size} ab</translation>
  </message>
  <message>
   <source>{what} is {size} too large</source>
   <translation>{what} ist {size} zu groß</translation>
  </message>
  <message>
   <source>{what} is {size} too small</source>
   <translation>{what} ist {size} zu klein</translation>
  </message>
  <message>
   <source>{what} stands for two points, {size} apart in height</source>
   <translation>{what} steht für zwei Punkte mit {size} Höhenunterschied</translation>
  </message>
  <message>
   <source>{} (continued)</source>
   <translation>{} (Fortsetzung)</translation>
  </message>
  <message>
   <source>{} (copy)</source>
   <translation>{} (Kopie)</translation>
  </message>
  <message>
   <source>{} (mast {} m)</source>
   <translation>{} (Mast {} m)</translation>
  </message>
  <message>
   <source>{} (out of date)</source>
   <translation>{} (veraltet)</translation>
  </message>
  <message>
   <source>{} (sketch)</source>
   <translation>{} (Skizze)</translation>
  </message>
  <message>
   <source>{} and {}</source>
   <translation>{} und {}</translation>
  </message>
  <message>
   <source>{} and {} more</source>
   <translation>{} und {} weitere</translation>
  </message>
  <message>
   <source>{} exists. Choose it by its whole name to replace it.</source>
   <translation>{} existiert. Wählen Sie die Datei mit vollem Namen, um sie zu ersetzen.</translation>
  </message>
  <message>
   <source>{} faults named</source>
   <translation>{} Fehler benannt</translation>
  </message>
  <message>
   <source>{} features of '{}' match. Undo reverts this, and nothing is saved until you save the layer's edits.</source>
   <translation>{} Objekte in '{}' passen. Rückgängig nimmt den Schritt zurück; gespeichert wird erst mit den Layeränderungen.</translation>
  </message>
  <message>
   <source>{} has changed. Check that the lines that are left out are still the right ones.</source>
   <translation>{} wurde geändert. Prüfen Sie, ob noch die richtigen Zeilen weggelassen werden.</translation>
  </message>
  <message>
   <source>{} holds readings or other data, so it was left as it is. Choose another name.</source>
   <translation>{} enthält Messwerte oder andere Daten und blieb unverändert. Wählen Sie einen anderen Namen.</translation>
  </message>
  <message>
   <source>{} is open in the project. Remove its layers, or choose another name.</source>
   <translation>{} ist im Projekt geöffnet. Entfernen Sie die Layer oder wählen Sie einen anderen Namen.</translation>
  </message>
  <message>
   <source>{} is {} m above the DEM.</source>
   <translation>{} liegt {} m über dem DGM.</translation>
  </message>
  <message>
   <source>{} is {} m below the DEM.</source>
   <translation>{} liegt {} m unter dem DGM.</translation>
  </message>
  <message>
   <source>{} left out</source>
   <translation>{} weggelassen</translation>
  </message>
  <message>
   <source>{} may be {} again.</source>
   <translation>{} ist vielleicht wieder {}.</translation>
  </message>
  <message>
   <source>{} misclosures beyond the tolerance</source>
   <translation>{} Widersprüche außerhalb der Fehlergrenze</translation>
  </message>
  <message>
   <source>{} of each row</source>
   <translation>{} je Zeile</translation>
  </message>
  <message>
   <source>{} of {}</source>
   <translation>{} von {}</translation>
  </message>
  <message>
   <source>{} of {} heights unchecked</source>
   <translation>{} von {} Höhen unkontrolliert</translation>
  </message>
  <message>
   <source>{} of {} sights are clear.</source>
   <translation>{} von {} Visuren sind frei.</translation>
  </message>
  <message>
   <source>{} outliers by chance</source>
   <translation>{} zufällige Ausreißer</translation>
  </message>
  <message>
   <source>{} points</source>
   <translation>{} Punkten</translation>
  </message>
  <message>
   <source>{} suspect rows</source>
   <translation>{} verdächtige Zeilen</translation>
  </message>
  <message>
   <source>{} values overwritten, {} filled in</source>
   <translation>{} Werte überschrieben, {} ergänzt</translation>
  </message>
  <message>
   <source>{} warnings</source>
   <translation>{} Warnungen</translation>
  </message>
  <message>
   <source>{} was moved, so it now has the DEM's height.</source>
   <translation>{} wurde verschoben und hat nun die Höhe des DGM.</translation>
  </message>
  <message>
   <source>{} with lowered weights</source>
   <translation>{} mit verringerten Gewichten</translation>
  </message>
  <message>
   <source>{}, or else the fault lies in {}; the data cannot tell which</source>
   <translation>{}, oder der Fehler liegt hier: {}; die Daten können es nicht entscheiden</translation>
  </message>
  <message>
   <source>{}: give a number from {} to {}.</source>
   <translation>{}: Geben Sie eine Zahl von {} bis {} an.</translation>
  </message>
  <message>
   <source>{}: {} mGal by sectors, {} mGal rigorously.</source>
   <translation>{}: {} mGal nach Sektoren, {} mGal streng.</translation>
  </message>
  <message>
   <source>η [″]</source>
   <translation>η [″]</translation>
  </message>
  <message>
   <source>ξ [″]</source>
   <translation>ξ [″]</translation>
  </message>
 </context>
</TS>
