// The part of Leaflet that the page uses. Debian has no types for it.

declare namespace L {
  type Options = Record<string, unknown>;
  type Where = LatLng | number[];

  interface LatLng {
    lat: number;
    lng: number;
  }
  interface Point {
    x: number;
    y: number;
    subtract(other: Point): Point;
  }
  interface Bounds extends Record<`get${"North" | "South" | "East" | "West"}`, () => number> {
    getNorthWest(): LatLng;
    getSouthWest(): LatLng;
  }
  interface Layer {
    addTo(parent: Map | LayerGroup): this;
    // Leaflet would take a string as HTML.
    bindTooltip(content: HTMLElement, options: Options): this;
    unbindTooltip(): this;
    on(event: "click", listener: () => void): this;
  }
  interface Polyline extends Layer {
    setLatLngs(segments: Where[][]): void;
  }
  interface Tooltip extends Layer {
    setLatLng(place: Where): this;
    setContent(content: HTMLElement): this;
  }
  interface LayerGroup extends Layer {
    addLayer(layer: Layer): void;
    removeLayer(layer: Layer): void;
    clearLayers(): void;
  }
  interface Map {
    attributionControl: { setPrefix(text: string): void };
    on(event: "click", listener: (event: { latlng: LatLng }) => void): void;
    on(event: string, listener: () => void): void;
    createPane(name: string): HTMLElement;
    getContainer(): HTMLElement;
    getBounds(): Bounds;
    getCenter(): LatLng;
    invalidateSize(options: Options): void;
    getSize(): Point;
    project(place: Where): Point;
    panTo(place: Where, options: Options): void;
    zoomIn(): void;
    zoomOut(): void;
    fitBounds(places: Where[], options: Options): void;
  }

  function map(id: string, options: Options): Map;
  function latLng(latitude: number, longitude: number): LatLng;
  function layerGroup(layers?: Layer[]): LayerGroup;
  function tileLayer(url: string, options: Options): Layer;
  function polyline(places: Where[], options: Options): Polyline;
  function polygon(places: Where[], options: Options): Layer;
  function divIcon(options: Options & { html: HTMLElement }): object;
  function marker(place: Where, options: Options): Layer;
  function circle(centre: Where, options: Options): Layer;
  function circleMarker(centre: Where, options: Options): Layer;
  function tooltip(options: Options): Tooltip;
  const control: { scale(options: Options): Layer };
  const Util: { wrapNum(value: number, range: number[], includeMax: boolean): number };
}
