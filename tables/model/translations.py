"""The usual headers of columns in French, Spanish, Italian, Polish, Russian and Chinese."""

# By the name of the column, in that order of languages. Accents do not matter.
_HEIGHTS = "cote cota altitud quota altitudine wysokość rzędna высота отметка н 高程 标高 海拔"
_POINTS = (
    "numéro matricule repère punto número estación vértice stazione caposaldo numer nr_punktu nr_pkt reper "
    "пункт точка номер номер_точки репер 点号 点名 点 编号"
)
TRANSLATIONS = {
    "id": _POINTS,
    "point": f"{_POINTS} 测点",
    "name": "nom nombre nome nazwa название наименование имя 名称",
    "height": _HEIGHTS,
    "level": _HEIGHTS,
    "h_ell": "hauteur_ellipsoïdale altura_elipsoidal quota_ellissoidica wysokość_elipsoidalna "
    "эллипсоидальная_высота геодезическая_высота 大地高",
    "lon": "longitud longitudine długość_geograficzna долгота 经度",
    "lat": "latitud latitudine szerokość_geograficzna широта 纬度",
    "easting": "est este wschód восток 东坐标",
    "northing": "norte północ север 北坐标",
    "fixed": "fixe connu fijo conocido fisso noto stały исходный твёрдый 已知 已知点 固定",
    "gravity": "pesanteur gravité gravedad gravità сила_тяжести 重力",
    "line_id": "ligne cheminement línea linia ciąg ход линия 测线 路线",
    "from_id": "de départ origine desde origen estación da stazione od stanowisko от из начало станция "
    "起点 测站 后视点",
    "to_id": "à vers arrivée point_visé hasta destino punto_visado punto_battuto do cel до конец цель "
    "终点 目标 照准点 前视点",
    "set_id": "série séquence strato seria приём 测回",
    "time": "heure hora ora czas godzina время 时间",
    "zenith": "angle_zénithal distance_zénithale angle_vertical ángulo_cenital cenital ángulo_vertical "
    "angolo_zenitale zenitale angolo_verticale kąt_zenitalny kąt_pionowy зенитное_расстояние зенитный_угол "
    "天顶距 天顶角",
    # Russian and Chinese surveyors count a "vertical angle" from the horizon.
    "elev_angle": "angle_de_site ángulo_de_elevación угол_наклона вертикальный_угол 竖直角 垂直角 高度角",
    "direction": "angle_horizontal ángulo_horizontal dirección angolo_orizzontale direzione kierunek "
    "направление 水平方向 水平角",
    "slope_dist": "distance_inclinée distance_oblique distancia_inclinada distancia_geométrica "
    "distanza_inclinata odległość_skośna наклонное_расстояние 斜距",
    "horiz_dist": "distance_horizontale distancia_horizontal distancia_reducida distanza_orizzontale "
    "odległość_pozioma горизонтальное_проложение проложение 平距",
    "inst_h": "hauteur_instrument hauteur_d'instrument hauteur_station hauteur_appareil altura_instrumento "
    "altura_del_instrumento altura_de_instrumento altura_instrumental altezza_strumento altezza_strumentale "
    "wysokość_instrumentu высота_инструмента высота_прибора 仪器高 仪高",
    "target_h": "hauteur_prisme hauteur_de_prisme hauteur_voyant hauteur_cible altura_prisma "
    "altura_del_prisma altura_de_prisma altura_mira altezza_prisma altezza_mira wysokość_celu "
    "wysokość_lustra wysokość_sygnału высота_цели высота_отражателя высота_визирования высота_вехи "
    "目标高 棱镜高 觇标高 镜高",
    "weight": "poids peso waga вес 权",
    "dh": "dénivelée dénivelé desnivel dislivello przewyższenie różnica_wysokości превышение 高差",
    "sd_dh": "écart_type desviación_típica sqm błąd_średni ско 中误差",
    "length": "longueur longitud distancia lunghezza distanza długość odległość длина длина_хода расстояние "
    "距离 长度 测段长度",
    "setups": "estaciones stazioni stanowiska число_станций 测站数",
    "temp": "temperatura температура 温度 气温",
    "humidity": "humidité humedad umidità wilgotność влажность 湿度",
    "pres": "pression presión pressione ciśnienie давление 气压",
    "bs": "lecture_arrière arrière lar atrás vista_atrás lectura_atrás espalda indietro lettura_indietro "
    "wstecz odczyt_wstecz задний задняя задний_отсчёт 后视 后视读数",
    "is": "lecture_intermédiaire intermédiaire intermedia vista_intermedia lectura_intermedia intermedio "
    "pośredni odczyt_pośredni промежуточный промежуточная промежуточный_отсчёт 中视 中视读数 间视",
    "fs": "lecture_avant avant lav adelante vista_adelante lectura_adelante frente avanti lettura_avanti "
    "w_przód odczyt_w_przód передний передняя передний_отсчёт 前视 前视读数",
}
