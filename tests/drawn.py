"""Asks a result's layers which features they draw with which symbol."""

from qgis.core import QgsExpression, QgsExpressionContext, QgsExpressionContextUtils


def drawn_as(page, label):
    """Return the points and lines of the result on show that the legend's entry of this label applies to."""
    names = []
    for layer in page.result.layers.shown.values():
        context = QgsExpressionContext(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
        rules = [rule for rule in layer.renderer().rootRule().children() if rule.label() == label]
        keys = ("from_id", "to_id") if "from_id" in layer.fields().names() else ("id",)
        for feature in layer.getFeatures():
            context.setFeature(feature)
            if any(QgsExpression(rule.filterExpression()).evaluate(context) for rule in rules):
                names.append(" → ".join(feature[key] for key in keys))
    return names
