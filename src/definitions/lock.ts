/** A claim on a name. Tests that hold one name never overlap, unless all hold it `shared`. */
export interface Lock {
  readonly name: string;
  readonly shared: boolean;
}
